// Tells the user, once each, what looks wrong with the fix's settings.
#include "advice.h"

#include <utility>

namespace cspmwm {

constexpr double NEARLY_ALL = 0.9;

bool Advice::explain_misfit(const Detection &detection) {
    const cspmwm_advice &advice = detection.advice;
    const std::string given = cspmwm_crystal_name(settings_.crystal()),
                      likelier = cspmwm_crystal_name(advice.likelier),
                      remedy = "put them in a group, and name that with the keyword 'solutes'";
    if (!likelier.empty() && !std::exchange(warned_of_crystal_, true))
        reporter_.warn("the lattice is given as " + given + ", but the atoms look like " +
                       likelier + ", and " + to_text(detection.flagged) + " of " +
                       to_text(detection.centers) + " are flagged as defects; give " + likelier +
                       " as the lattice");
    if ((advice.needs_solutes || advice.unknown_structure) &&
        !std::exchange(warned_of_structure_, true))
        reporter_.warn(
            advice.needs_solutes
                ? "light atoms fit no site of the lattice, and spoil the counts; " + remedy
                : "the atoms form a crystal, but not fcc, bcc, hcp, diamond or wurtzite, so they "
                  "are "
                  "uncounted and the other results mean nothing. If some lie between the "
                  "sites of such a lattice, " +
                      remedy);
    // Light atoms are looked for only until they are found.
    lacks_solutes_ |= advice.needs_solutes;
    return !likelier.empty() || advice.unknown_structure || lacks_solutes_;
}

void Advice::give(const Detection &found) {
    const std::string n = std::to_string(settings_.options.n);
    if (found.centers == 0 && !std::exchange(warned_of_empty_, true))
        reporter_.warn(
            "the group is empty, so there are no defects. Atoms that are added after a "
            "group was defined, as by rerun with purge yes, are not in it: use the group "
            "all, or a dynamic group");
    if (explain_misfit(found)) return;
    const mwm_column *antisites = mwm_column_of(&found, MWM_TOTALS, "antisites");
    if (antisites->known && std::isnan(mwm_entry(antisites, 0)) &&
        !std::exchange(warned_of_disorder_, true))
        reporter_.warn("with 'ordered yes', the types show no order that we know (B2, L1_0, L1_2, "
                       "zinc blende or wurtzite), so antisites is NaN. A random alloy has none");
    if (found.flagged <= NEARLY_ALL * found.centers || std::exchange(warned_of_flood_, true))
        return;
    const std::string cause =
        2 * found.short_count > found.centers
            ? "Most have fewer than " + n + " neighbors within " +
                  to_text(settings_.current().cutoff) +
                  ": give a larger cutoff, and check the keyword neighbors"
            : "Unless the sample is molten, N = " + n +
                  " does not suit its lattice, or it is hot: check the lattice, or average over a "
                  "longer window, or raise the threshold";
    reporter_.warn(to_text(found.flagged) + " of the group's " + to_text(found.centers) +
                   " atoms are flagged as defects. " + cause);
}

} // namespace cspmwm
