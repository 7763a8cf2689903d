// Tells the user, once each, what has been learned, and what looks wrong with the fix's settings.
#include "advice.h"

#include <iomanip>
#include <map>
#include <sstream>
#include <utility>

namespace cspmwm {

constexpr double NEARLY_ALL = 0.9;

bool Advice::explain_misfit(const Detection &detection) {
    const cspmwm_advice &advice = detection.advice;
    const std::string given = cspmwm_crystal_name(settings_.crystal()),
                      likelier = cspmwm_crystal_name(detection.likelier),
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
                : "atoms form a crystal whose structure could not be learned, so they are "
                  "uncounted. "
                  "If it is hot, average over a longer window. If some lie between its sites, " +
                      remedy);
    // Light atoms are looked for only until they are found.
    lacks_solutes_ |= advice.needs_solutes;
    return !likelier.empty() || advice.unknown_structure || lacks_solutes_;
}

// Such as "4 of type 1, 4 of type 2".
static std::string contents_of(const mwm_learned_cell &cell, double sites) {
    std::map<int, int> counts;
    for (int site = 0; site < cell.site_count; site++) counts[cell.basis[site].type]++;
    std::string text;
    for (const auto &[type, count] : counts)
        text += (text.empty() ? "" : ", ") + to_text(count * sites / cell.site_count) +
                (type ? " of type " + std::to_string(type) : " mixed");
    return text;
}

void Advice::describe_phases(const Detection &found) {
    for (size_t row = 0; row < found.tables[MWM_PHASES].rows; row++) {
        const auto entry = [&](const char *name) {
            return mwm_entry(mwm_column_of(&found, MWM_PHASES, name), row);
        };
        const int phase = static_cast<int>(entry("id"));
        if (phase < CSPMWM_PHASES || !described_.insert(phase).second) continue;
        std::ostringstream text;
        text << std::setprecision(4) << "learned phase " << phase << ": a b c = " << entry("a")
             << " " << entry("b") << " " << entry("c") << ", angles " << entry("alpha") << " "
             << entry("beta") << " " << entry("gamma") << ", sites "
             << contents_of(found.tracks.phases.cells[phase - CSPMWM_PHASES], entry("sites"));
        reporter_.log(text.str());
    }
}

void Advice::give(const Detection &found) {
    describe_phases(found);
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
        reporter_.warn("with 'ordered yes', the types show no order, so antisites is NaN. A random "
                       "alloy has none");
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
