// Tells the user, once each, what looks wrong with the fix's settings.
#include "advice.h"

#include <utility>

namespace cspmwm {

constexpr double NEARLY_ALL = 0.9;

void Advice::give(const Detection &detection) {
    const mwm_totals &found = detection.totals;
    const double default_cutoff = settings_.current().cutoff;
    const std::string n = std::to_string(settings_.options.n);
    if (found.cutoff > default_cutoff && found.cutoff != logged_cutoff_) {
        logged_cutoff_ = found.cutoff;
        reporter_.log("most atoms have fewer than " + n + " neighbors within the default cutoff " +
                      to_text(default_cutoff) + "; widening it to " + to_text(found.cutoff));
    }
    if (found.centers == 0 && !std::exchange(warned_of_empty_, true))
        reporter_.warn(
            "the group is empty, so there are no defects. Atoms that are added after a "
            "group was defined, as by rerun with purge yes, are not in it: use the group "
            "all, or a dynamic group");
    if (detection.defects.likelier && !std::exchange(warned_of_crystal_, true)) {
        const std::string likelier = cspmwm_crystal_name(detection.defects.likelier);
        reporter_.warn(std::string("the lattice is given as ") +
                       cspmwm_crystal_name(settings_.crystal()) + ", but the atoms look like " +
                       likelier + ", and " + to_text(found.flagged) + " of " +
                       to_text(found.centers) + " are flagged as defects; give " + likelier +
                       " as the lattice");
    }
    if (found.flagged <= NEARLY_ALL * found.centers || detection.defects.likelier ||
        std::exchange(warned_of_flood_, true))
        return;
    const std::string cause =
        2 * found.short_count > found.centers
            ? "Most have fewer than " + n + " neighbors within " + to_text(found.cutoff) +
                  ": give a larger cutoff, and check the keyword neighbors"
            : "Unless the sample is molten, N = " + n +
                  " does not suit its lattice, or it is hot: check the lattice, or average over a "
                  "longer window, or raise the threshold";
    reporter_.warn(to_text(found.flagged) + " of the group's " + to_text(found.centers) +
                   " atoms are flagged as defects. " + cause);
}

} // namespace cspmwm
