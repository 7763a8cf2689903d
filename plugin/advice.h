// Tells the user, once each, what looks wrong with the fix's settings.
#ifndef CSPMWM_ADVICE_H
#define CSPMWM_ADVICE_H

#include "detector.h"

namespace cspmwm {

class Advice {
  public:
    Advice(const Reporter &reporter, const CspSettings &settings)
        : reporter_(reporter), settings_(settings) {}

    void give(const Detection &detection);

  private:
    const Reporter &reporter_;
    const CspSettings &settings_;
    double logged_cutoff_ = 0;
    bool warned_of_empty_ = false, warned_of_crystal_ = false, warned_of_flood_ = false;
};

} // namespace cspmwm
#endif
