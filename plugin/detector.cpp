// The fix's keywords for detection, and its call of the core's pipeline.
#include "detector.h"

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
    } else {
        return false;
    }
    return true;
}

void Detector::check_keywords(const Arguments &arguments) const {
    const std::string choices = "fcc (or 12), bcc (or 8 or 14), hcp or diamond";
    if (angle_ && !identifies) arguments.fail("angle needs 'identify yes'");
    if (identifies && settings_.dimension() == 2)
        arguments.fail("identify needs a 3d simulation, and the lattice " + choices);
    if (identifies && !settings_.crystal())
        arguments.fail("identify needs the lattice " + choices +
                       ", not N = " + std::to_string(settings_.options.n));
}

Detection Detector::detect(const std::vector<Vec> &means, int group_bit, const mwm_past &past) {
    mwm_settings settings{settings_.current(), options,   settings_.has_default_cutoff(),
                          identifies,          MWM_NEVER, angle()};
    settings.defects.crystal = settings_.crystal();
    if ((identifies || settings_.options.crystal) && settings_.dimension() == 3)
        settings.check = checked_lattice_ ? MWM_IF_MOST_ARE_FLAGGED : MWM_ALWAYS;

    std::vector<uint8_t> roles;
    owned_.copy_roles(roles, group_bit, settings_.neighbor_bit());
    const std::vector<int64_t> ids = owned_.wide_ids();
    Detection found;
    division.detect(settings, {ids.size(), flat(means), roles.data(), ids.data()}, past, found);
    checked_lattice_ |= found.totals.spacing > 0;
    return found;
}

} // namespace cspmwm
