// From the positions of all ranks to defect atoms, their clusters, and what those are.
#include "detector.h"

#include "identifier.h"

#include <utility>

namespace cspmwm {
namespace {

// Enough for any sublattice or soft potential. What is still short beyond that is a gas.
constexpr double WIDENING = 3;

} // namespace

Detector::Detector(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter,
                   const CspSettings &settings)
    : owned_(lmp), ranks_(ranks), settings_(settings), csp_(lmp, ranks, reporter) {}

bool Detector::parse_keyword(Arguments &arguments) {
    if (arguments.accept("threshold")) {
        const std::string allowed = "auto or a positive squared distance";
        threshold = arguments.accept("auto") ? NAN : arguments.positive("threshold", allowed);
    } else if (arguments.accept("link")) {
        link = arguments.positive("link");
    } else if (arguments.accept("minsize")) {
        minsize = arguments.integer("minsize");
    } else if (arguments.accept("identify")) {
        identifies = arguments.yes_or_no("identify");
    } else {
        return false;
    }
    return true;
}

void Detector::check_keywords(const Arguments &arguments) const {
    const std::string choices = "fcc (or 12), bcc (or 8 or 14), hcp or diamond";
    if (identifies && settings_.dimension() == 2)
        arguments.fail("identify needs a 3d simulation, and the lattice " + choices);
    if (identifies && !settings_.crystal())
        arguments.fail("identify needs the lattice " + choices +
                       ", not N = " + std::to_string(settings_.options.n));
}

// roles: as the groups have them. The atoms may have more centres.
Detector::Flags Detector::flag(const Box &box, Atoms &atoms, const std::vector<uint8_t> &roles,
                               double cutoff) {
    const size_t owned = roles.size();
    CspOptions options = settings_.current();
    options.cutoff = cutoff;
    // Atoms that are no centres keep these values, which make no defect and no spacing.
    Flags found{std::vector<double>(owned, 0), std::vector<uint8_t>(owned), {}};
    std::vector<double> mean_squares(owned, 0), spacings(owned, NAN);
    cspmwm_results results{};
    results.values = found.values.data();
    results.mean_square = mean_squares.data();
    results.spacing = spacings.data();
    csp_.with_halo(box, options, atoms, results);
    atoms.resize(owned);
    cspmwm_flag_defects(owned, found.values.data(), mean_squares.data(), threshold,
                        found.flags.data());

    enum { CENTERS = MWM_SPACING_SUMS, SHORT, FLAGGED, SUMS };
    std::array<double, SUMS> sums{};
    for (size_t i = 0; i < owned; i++) {
        if (!(roles[i] & CSPMWM_CENTER)) {
            found.values[i] = 0;
            continue;
        }
        mwm_add_spacing(sums.data(), spacings[i], found.flags[i]);
        sums[CENTERS]++;
        sums[SHORT] += std::isnan(mean_squares[i]);
        sums[FLAGGED] += found.flags[i];
    }
    sums = ranks_.sum(sums);
    found.totals = {sums[CENTERS],
                    sums[SHORT],
                    sums[FLAGGED],
                    cutoff,
                    0,
                    link > 0 ? link : MWM_LINK_FACTOR * mwm_mean_spacing(sums.data()),
                    mwm_crystal_spacing(sums.data())};
    if (found.totals.link == 0) found.totals.link = std::isfinite(cutoff) ? cutoff : results.reach;
    return found;
}

Detector::Flags Detector::flag_widening(const Box &box, Atoms &atoms,
                                        const std::vector<uint8_t> &roles) {
    const double cutoff = settings_.current().cutoff;
    Flags found = flag(box, atoms, roles, cutoff);
    if (!settings_.has_default_cutoff() || std::isinf(cutoff) || !found.totals.mostly_short())
        return found;
    Flags wider = flag(box, atoms, roles, WIDENING * cutoff);
    wider.totals.default_cutoff = cutoff;
    return wider.totals.mostly_short() ? found : wider;
}

cspmwm_crystal Detector::likelier_crystal(const Box &box, Atoms atoms, double spacing) const {
    const size_t owned = atoms.positions.size();
    const Halo halo(ranks_, box, csp_.territories().routes(box, 2 * spacing, "cutoff"), atoms);
    const cspmwm_system system = atoms.system();
    std::array<double, CSPMWM_DIAMOND + 1> votes{};
    csp_.check(mwm_vote_on_crystal(mwm_search_of(csp_.workspace()), &system, owned, 2 * spacing,
                                   votes.data()));
    return mwm_likelier_crystal(settings_.crystal(), ranks_.sum(votes).data());
}

Detection Detector::detect(const Box &box, Atoms atoms) {
    const std::vector<uint8_t> roles = atoms.roles;
    // A surface or boundary outside the group must still be known for what it is.
    if (identifies)
        for (uint8_t &role : atoms.roles) role |= role ? CSPMWM_CENTER : 0;
    Flags flagged = flag_widening(box, atoms, roles);

    const size_t owned = roles.size();
    Detection found{{atoms.positions,
                     {owned_.ids(), owned_.ids() + owned},
                     std::move(flagged.values),
                     {},
                     std::vector<int64_t>(owned, MWM_UNFLAGGED)},
                    {},
                    {},
                    flagged.totals};
    Totals &totals = found.totals;
    if ((identifies || settings_.options.crystal) && totals.spacing > 0 &&
        settings_.dimension() == 3 &&
        (!std::exchange(checked_crystal_, true) || 2 * totals.flagged > totals.centers))
        totals.likelier = likelier_crystal(box, {atoms.positions, roles}, totals.spacing);
    if (identifies) found.atoms.verdicts.assign(owned, {CSPMWM_KIND_OTHER, 0, {}, 0});
    if (totals.flagged == 0) return found;

    std::vector<size_t> defects;
    for (size_t i = 0; i < owned; i++) {
        if (flagged.flags[i]) found.atoms.rows[i] = MWM_UNLISTED;
        if (flagged.flags[i] && roles[i] & CSPMWM_CENTER) defects.push_back(i);
    }
    std::optional<Identifier> identifier;
    if (identifies && totals.spacing > 0) {
        CspOptions options = settings_.current();
        options.crystal = settings_.crystal();
        identifier.emplace(ranks_, csp_, box, options, totals.spacing, std::move(atoms));
        found.atoms.verdicts = identifier->judge(flagged.flags);
    }
    found.table = find_clusters(ranks_, csp_, box, found.atoms, defects, totals.link, minsize);
    if (identifier) {
        found.points = identifier->count(found.atoms, found.table);
        identifier->name_burgers_vectors(found.atoms, found.table);
    }
    return found;
}

} // namespace cspmwm
