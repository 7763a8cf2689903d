// The fix's keywords for detection, and its call of the core's pipeline.
#include "detector.h"

#include <cfloat>

namespace cspmwm {

bool Detector::parse_keyword(Arguments &arguments) {
    if (arguments.accept("threshold")) {
        const std::string allowed = "auto or a positive squared distance";
        options.threshold =
            arguments.accept("auto") ? NAN : arguments.positive("threshold", allowed);
    } else if (arguments.accept("link")) {
        options.link = arguments.positive("link");
    } else if (arguments.accept("minsize")) {
        options.minsize = arguments.integer("minsize");
    } else if (arguments.accept("angle")) {
        const std::string allowed = "above 0 and below 180 degrees";
        angle_ = arguments.positive("angle", allowed);
        if (angle_ >= 180) arguments.reject("angle", allowed);
    } else if (arguments.accept("identify")) {
        identifies = arguments.yes_or_no("identify");
    } else if (arguments.accept("ordered")) {
        ordered = arguments.yes_or_no("ordered");
    } else {
        return false;
    }
    return true;
}

void Detector::check_keywords(const Arguments &arguments) const {
    const std::string choices = "auto, fcc (or 12), bcc (or 8 or 14), hcp, diamond or wurtzite";
    // A restart file holds nothing larger.
    if (!(std::fabs(settings_.current().fill) <= FLT_MAX))
        arguments.fail("fill must be a finite number, below 1e38");
    if (angle_ && !identifies) arguments.fail("angle needs 'identify yes'");
    if (ordered && !identifies) arguments.fail("ordered needs 'identify yes'");
    if (settings_.is_auto() && !identifies) arguments.fail("the lattice auto needs 'identify yes'");
    if (ordered && owned_.type_count() > CSPMWM_MAX_TYPE)
        arguments.fail(std::string("with ordered, ") + cspmwm_status_message(CSPMWM_ERROR_TYPES));
    if (identifies && settings_.dimension() == 2)
        arguments.fail("identify needs a 3d simulation, and the lattice " + choices);
    if (identifies && !settings_.crystal() && !settings_.is_auto())
        arguments.fail("identify needs the lattice " + choices +
                       ", not N = " + std::to_string(settings_.options.n));
}

bool Detector::meets(mwm_need need) const {
    return need == MWM_NOTHING || (identifies && (need != MWM_SOLUTES || settings_.has_solutes()));
}

// Empty if there are none.
std::vector<uint8_t> Detector::find_solutes(const std::vector<double> &masses,
                                            const std::vector<uint8_t> &roles) {
    if (settings_.solute_bit()) return owned_.members_of(settings_.solute_bit());
    if (!settings_.finds_solutes() || masses.empty() || !owned_.may_hold_gas()) return {};
    std::vector<uint8_t> solutes(roles.size() + 1);
    const double found = mwm_find_solutes(&ranks_.processes(), roles.size(), masses.data(),
                                          roles.data(), solutes.data());
    if (found == 0) return {};
    if (!std::exchange(logged_solutes_, true))
        reporter_.log("atoms with the mass of hydrogen or helium are solutes, and sit on no site; "
                      "'solutes none' turns that off");
    return solutes;
}

Detection Detector::detect(const std::vector<Vec> &means, int group_bit, const mwm_past &past) {
    mwm_settings settings = options;
    settings.options = settings_.current();
    settings.crystal = settings_.crystal();
    settings.angle = angle();
    settings.identifies = identifies;
    if (settings_.options.crystal && settings_.dimension() == 3)
        settings.check = checked_lattice_ ? MWM_IF_MOST_ARE_FLAGGED : MWM_ALWAYS;

    std::vector<uint8_t> roles;
    owned_.copy_roles(roles, group_bit, settings_.neighbor_bit());
    const std::vector<int64_t> ids = owned_.wide_ids();
    const std::vector<double> masses =
        owned_.have_unlike_masses() ? owned_.masses() : std::vector<double>();
    const std::vector<uint8_t> solutes = find_solutes(masses, roles);
    for (size_t i = 0; !solutes.empty() && i < roles.size(); i++)
        if (solutes[i]) roles[i] = 0;
    const bool advises = !masses.empty() && !settings_.solute_bit() && !found_light_atoms_;
    const mwm_species species{owned_.types(), advises ? masses.data() : nullptr,
                              solutes.empty() ? nullptr : solutes.data(), ordered};
    Detection found;
    division.detect(settings, {ids.size(), flat(means), roles.data(), ids.data(), species}, past,
                    found);
    found_light_atoms_ |= found.advice.needs_solutes;
    checked_lattice_ |= mwm_total(&found, "spacing") > 0;
    outputs_++;
    for (size_t step = 0; step < MWM_STEPS; step++) seconds_[step] += found.seconds[step];
    return found;
}

std::string Detector::take_timings() {
    const int outputs = std::exchange(outputs_, 0);
    const auto seconds = std::exchange(seconds_, {});
    std::string text =
        "microseconds per output on rank 0, over " + std::to_string(outputs) + " outputs";
    for (size_t step = 0; step < MWM_STEPS; step++)
        if (seconds[step] > 0)
            text += std::string("\n  ") + mwm_step_name(step) + " " +
                    to_text(std::round(1e6 * seconds[step] / outputs));
    return outputs ? text : "";
}

} // namespace cspmwm
