// The fix's keywords for detection, and its call of the core's pipeline.
#ifndef CSPMWM_DETECTOR_H
#define CSPMWM_DETECTOR_H

#include "host/csp_settings.h"
#include "ranks/division.h"

#include <array>
#include <optional>
#include <utility>

namespace cspmwm {

// Owns what the core has found.
struct Detection : mwm_output {
    Detection() : mwm_output{} {}
    Detection(Detection &&other) noexcept : mwm_output(std::exchange<mwm_output>(other, {})) {}
    Detection &operator=(Detection &&other) noexcept {
        std::swap<mwm_output>(*this, other);
        return *this;
    }
    ~Detection() { mwm_output_free(this); }
};

class Detector {
  public:
    Detector(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter,
             const CspSettings &settings)
        : division(lmp, ranks, reporter), owned_(lmp), ranks_(ranks), reporter_(reporter),
          settings_(settings) {}

    Division division;
    mwm_settings options = mwm_default_settings(CSPMWM_NO_CRYSTAL); // threshold, link and minsize
    bool identifies = false, ordered = false;
    // Whether the keywords give a result.
    bool meets(mwm_need need) const;
    static double default_angle() { return mwm_default_settings(CSPMWM_NO_CRYSTAL).angle; }
    double angle() const { return angle_.value_or(default_angle()); }

    // False if the next keyword is not one of those.
    bool parse_keyword(Arguments &arguments);
    void check_keywords(const Arguments &arguments) const;

    // Collective. means: the positions of the owned atoms. group_bit: of those that can be defects.
    Detection detect(const std::vector<Vec> &means, int group_bit, const mwm_past &past);
    // What the steps have taken on this rank since the last call; empty if there was no output.
    std::string take_timings();

  private:
    std::vector<uint8_t> find_solutes(const std::vector<double> &masses,
                                      const std::vector<uint8_t> &roles);

    Owned owned_;
    const Ranks &ranks_;
    const Reporter &reporter_;
    const CspSettings &settings_;
    std::optional<double> angle_;
    std::array<double, MWM_STEPS> seconds_{};
    int outputs_ = 0;
    bool checked_lattice_ = false, found_light_atoms_ = false, logged_solutes_ = false;
};

} // namespace cspmwm
#endif
