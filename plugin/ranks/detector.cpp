// From the positions of all ranks to defect atoms and their clusters.
#include "detector.h"

#include <utility>

namespace cspmwm {
namespace {

// Of the nearest-neighbour distance: just past the 1.155 between a bcc vacancy's neighbours.
constexpr double LINK_FACTOR = 1.2;
// Enough for any sublattice or soft potential. What is still short beyond that is a gas.
constexpr double WIDENING = 3;
constexpr double NEARLY_ALL = 0.9;

bool mostly_short(const Detection &found) { return 2 * found.short_count > found.centers; }

} // namespace

Detector::Detector(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter,
                   const CspSettings &settings)
    : owned_(lmp), ranks_(ranks), reporter_(reporter), settings_(settings),
      csp_(lmp, ranks, reporter) {}

bool Detector::parse_keyword(Arguments &arguments) {
    if (arguments.accept("threshold")) {
        const std::string allowed = "auto or a positive squared distance";
        threshold_ = arguments.accept("auto") ? NAN : arguments.positive("threshold", allowed);
    } else if (arguments.accept("link")) {
        link_ = arguments.positive("link");
    } else if (arguments.accept("minsize")) {
        minsize_ = arguments.integer("minsize");
    } else {
        return false;
    }
    return true;
}

Detector::Flags Detector::flag(const Box &box, Atoms &atoms, double cutoff, Detection &found) {
    const size_t owned = owned_.count();
    cspmwm_options options = settings_.current();
    found.cutoff = options.cutoff = cutoff;
    // Atoms outside the group keep these values, which make no defect and no spacing.
    found.values.assign(owned, 0);
    std::vector<double> mean_squares(owned, 0), spacings(owned, NAN);
    cspmwm_results results{};
    results.values = found.values.data();
    results.mean_square = mean_squares.data();
    results.spacing = link_ > 0 ? nullptr : spacings.data();
    csp_.with_halo(box, options, atoms, results);
    atoms.resize(owned);

    Flags flagged{std::vector<uint8_t>(owned), 0, results.reach};
    cspmwm_flag_defects(owned, found.values.data(), mean_squares.data(), threshold_,
                        flagged.flags.data());
    enum { SHORT, CENTERS, FLAGGED, SPACED, SPACING, SUMS };
    std::array<double, SUMS> sums{static_cast<double>(results.short_count)};
    for (size_t i = 0; i < owned; i++) {
        sums[CENTERS] += atoms.roles[i] & CSPMWM_CENTER;
        sums[FLAGGED] += flagged.flags[i];
        sums[SPACED] += !std::isnan(spacings[i]);
        sums[SPACING] += std::isnan(spacings[i]) ? 0 : spacings[i];
    }
    sums = ranks_.sum(sums);
    found.centers = sums[CENTERS];
    found.short_count = sums[SHORT];
    found.flagged = sums[FLAGGED];
    if (sums[SPACED] > 0) flagged.spacing = sums[SPACING] / sums[SPACED];
    return flagged;
}

Detection Detector::detect(const Box &box, Atoms atoms) {
    Detection found;
    const double cutoff = settings_.current().cutoff;
    Flags flagged = flag(box, atoms, cutoff, found);
    if (settings_.has_default_cutoff() && std::isfinite(cutoff) && mostly_short(found)) {
        Detection wider;
        Flags wider_flagged = flag(box, atoms, WIDENING * cutoff, wider);
        if (!mostly_short(wider)) {
            found = std::move(wider);
            found.default_cutoff = cutoff;
            flagged = std::move(wider_flagged);
        }
    }

    DefectAtoms defects;
    const size_t owned = owned_.count();
    for (size_t i = 0; i < owned; i++) {
        if (!flagged.flags[i]) continue;
        defects.positions.push_back(atoms.positions[i]);
        defects.ids.push_back(owned_.ids()[i]);
        defects.values.push_back(found.values[i]);
    }
    double link = link_ > 0 ? link_ : LINK_FACTOR * flagged.spacing;
    if (link == 0) link = std::isfinite(cutoff) ? cutoff : flagged.reach;
    found.clusters.assign(owned, 0);
    if (found.flagged == 0) return found;

    Clusters clusters = find_clusters(ranks_, csp_, box, defects, link, minsize_);
    for (size_t i = 0, defect = 0; i < owned; i++)
        if (flagged.flags[i]) found.clusters[i] = clusters.ids[defect++];
    found.table = std::move(clusters.table);
    return found;
}

void Detector::diagnose(const Detection &found) {
    const std::string n = std::to_string(settings_.options.n);
    if (found.default_cutoff > 0 && found.cutoff != logged_cutoff_) {
        logged_cutoff_ = found.cutoff;
        reporter_.log("most atoms have fewer than " + n + " neighbors within the default cutoff " +
                      to_text(found.default_cutoff) + "; widening it to " + to_text(found.cutoff));
    }
    if (found.centers == 0 && !std::exchange(warned_of_empty_, true))
        reporter_.warn(
            "the group is empty, so there are no defects. Atoms that are added after a "
            "group was defined, as by rerun with purge yes, are not in it: use the group "
            "all, or a dynamic group");
    if (found.flagged <= NEARLY_ALL * found.centers || std::exchange(warned_of_flood_, true))
        return;
    const std::string cause =
        mostly_short(found)
            ? "Most have fewer than " + n + " neighbors within " + to_text(found.cutoff) +
                  ": give a larger cutoff, and check the keyword neighbors"
            : "Unless the sample is molten, N = " + n +
                  " does not suit its lattice, or it is hot: check the lattice, or average over a "
                  "longer window, or raise the threshold";
    reporter_.warn(to_text(found.flagged) + " of the group's " + to_text(found.centers) +
                   " atoms are flagged as defects. " + cause);
}

} // namespace cspmwm
