// Tells the user, once each, what looks wrong with the fix's settings.
#ifndef CSPMWM_ADVICE_H
#define CSPMWM_ADVICE_H

#include "detector.h"

#include <set>

namespace cspmwm {

class Advice {
  public:
    Advice(const Reporter &reporter, const CspSettings &settings)
        : reporter_(reporter), settings_(settings) {}

    void give(const Detection &found);

  private:
    void describe_phases(const Detection &found);
    // Returns whether the atoms do not suit the settings, for a reason that is known.
    bool explain_misfit(const Detection &detection);

    const Reporter &reporter_;
    const CspSettings &settings_;
    std::set<int> described_;
    bool warned_of_empty_ = false, warned_of_crystal_ = false, warned_of_flood_ = false;
    bool warned_of_structure_ = false, lacks_solutes_ = false, warned_of_disorder_ = false;
};

} // namespace cspmwm
#endif
