// The CSP of the atoms of all ranks, from our own halo or from LAMMPS's ghosts and list.
#include "parallel_csp.h"

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

// The largest N-th distance wanders from step to step. A halo this much deeper seldom fails.
constexpr double DEPTH_MARGIN = 1.15, DEPTH_DECAY = 0.99;
// A tie with the N-th neighbour must be seen too.
constexpr double TIE_MARGIN = 1 + 1e-9;

// At the mean density, a sphere of this radius holds about twice n atoms.
double first_depth(const Box &box, int n) {
    const double *edges = box.edges.data();
    return std::cbrt(0.5 * n * edges[0] * edges[4] * edges[8] / std::max(box.atoms, 1.0));
}

} // namespace

ParallelCsp::ParallelCsp(LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter)
    : run_(lmp), owned_(lmp), ranks_(ranks), reporter_(reporter),
      workspace_(nullptr, cspmwm_workspace_free), territories_(ranks, reporter) {
    cspmwm_workspace *workspace = nullptr;
    const cspmwm_status status = cspmwm_workspace_new(&workspace);
    workspace_.reset(workspace);
    check(status);
}

void ParallelCsp::check(cspmwm_status status) const { agree({static_cast<double>(status)}); }

ParallelCsp::Findings ParallelCsp::evaluate(const CspOptions &options, const cspmwm_system &system,
                                            cspmwm_results &results) const {
    Findings mine{};
    const cspmwm_status status =
        cspmwm_crystal_centrosymmetry(workspace(), &options, options.crystal, &system, &results);
    const size_t bad = cspmwm_workspace_bad_atom(workspace());
    mine[STATUS] = status;
    if (status == CSPMWM_ERROR_NONFINITE && bad < owned_.count())
        mine[BAD_ATOM] = static_cast<double>(owned_.ids()[bad]);
    mine[SHORT] = results.short_count > 0;
    mine[TIED] = results.tied_count > 0;
    mine[REACH] = results.reach;
    return mine;
}

ParallelCsp::Findings ParallelCsp::agree(const Findings &mine) const {
    const Findings all = ranks_.max(mine);
    if (all[STATUS] == CSPMWM_OK) return all;
    std::string cause = cspmwm_status_message(static_cast<cspmwm_status>(all[STATUS]));
    if (all[BAD_ATOM] > 0)
        cause += ": atom " + std::to_string(static_cast<bigint>(all[BAD_ATOM])) + " at step " +
                 std::to_string(run_.step());
    reporter_.fail(cause);
}

void ParallelCsp::accept(const Findings &all, int n, cspmwm_results &results) {
    reach_ = results.reach = all[REACH];
    found_short_ = all[SHORT] > 0;
    if (all[TIED] == 0 || warned_of_ties_) return;
    warned_of_ties_ = true;
    reporter_.warn("N = " + std::to_string(n) +
                   " splits a shell of equally distant neighbors for " +
                   to_text(ranks_.sum(static_cast<double>(results.tied_count))) +
                   " atoms; the tie is broken by direction, so other programs may differ");
}

bool ParallelCsp::with_list(HostList &list, const CspOptions &options, Atoms &atoms,
                            cspmwm_results &results) {
    const std::optional<HostList::Evidence> evidence = list.offer(atoms, reach_);
    if (!evidence) return false;
    Findings mine{};
    mine[DOUBT] = INFINITY;
    if (evidence->shortfall < evidence->range) {
        cspmwm_system system = atoms.system();
        system.list = &evidence->list;
        // Void ghosts can cause any error. The halo will meet a real one again.
        if (const Findings found = evaluate(options, system, results); found[STATUS] == CSPMWM_OK) {
            mine = found;
            mine[DOUBT] = evidence->shortfall;
        }
    }
    mine[LENGTH] = evidence->length;
    const Findings all = agree(mine);
    list.note_length(all[LENGTH]);
    if (std::min(all[REACH] * TIE_MARGIN, options.cutoff) > evidence->range - all[DOUBT]) {
        atoms.resize(owned_.count());
        return false;
    }
    accept(all, options.n, results);
    return true;
}

// Whether a deeper halo could not bring any more neighbours.
bool ParallelCsp::has_seen_all(const Box &box, const Atoms &atoms, double depth) const {
    const auto is_neighbor = [](uint8_t role) { return role & CSPMWM_NEIGHBOR; };
    return territories_.covered_by(box, depth) ||
           ranks_.max(std::any_of(atoms.roles.begin(), atoms.roles.end(), is_neighbor)) == 0;
}

Halo ParallelCsp::with_halo(const Box &box, CspOptions options, Atoms &atoms,
                            cspmwm_results &results) {
    const size_t owned = atoms.positions.size();
    const double cutoff = options.cutoff;
    double depth = std::min(depth_ > 0 ? depth_ : first_depth(box, options.n), cutoff);
    cspmwm_workspace_set_rounding(workspace(), box.rounding);
    if (!territories_.drawn_for(box)) territories_.draw(box, atoms.positions, depth);
    for (;; atoms.resize(owned)) {
        const bool at_home = territories_.bring_home(box, atoms.positions);
        Halo halo(ranks_, box, territories_.routes(box, depth, "cutoff"), atoms);
        options.cutoff = depth;
        Findings mine = evaluate(options, atoms.system(), results);
        mine[DOUBT] = !at_home;
        const Findings all = agree(mine);

        if (all[DOUBT] > 0) {
            atoms.resize(owned);
            territories_.draw(box, atoms.positions, depth);
        } else if (all[REACH] * TIE_MARGIN + 2 * box.rounding < depth || depth == cutoff ||
                   has_seen_all(box, atoms, depth)) {
            if (all[REACH] > 0)
                depth_ = all[SHORT] > 0 ? depth
                                        : std::max(DEPTH_MARGIN * all[REACH],
                                                   DEPTH_DECAY * std::min(depth_, depth));
            accept(all, options.n, results);
            return halo;
        } else {
            depth = std::min(1.5 * depth, cutoff);
        }
    }
}

} // namespace cspmwm
