#include "host_list.h"

#include "ghost_range.h"

#include "atom.h"
#include "force.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "update.h"

#include <algorithm>
#include <cmath>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

double largest_move(const std::vector<Vec> &from, const std::vector<Vec> &to) {
    double largest = 0;
    for (size_t i = 0; i < from.size(); i++) {
        const double x = to[i][0] - from[i][0], y = to[i][1] - from[i][1],
                     z = to[i][2] - from[i][2];
        largest = std::max(largest, x * x + y * y + z * z);
    }
    return std::sqrt(largest);
}

double shortest_pair_cutoff(const LAMMPS *lmp) {
    double shortest = INFINITY;
    for (int type = 1; type <= lmp->atom->ntypes; type++)
        for (int other = type; other <= lmp->atom->ntypes; other++)
            shortest = std::min(shortest, pair_cutoff(lmp, type, other));
    return shortest;
}

} // namespace

std::string HostList::obstacle(double cutoff) const {
    if (pair_cutoff(lmp) == 0) return "there is no pair style";
    if (std::string(force->pair_style).rfind("hybrid", 0) == 0)
        return "pair_style hybrid divides the list";
    if (neighbor->style != Neighbor::BIN && neighbor->style != Neighbor::NSQ)
        return "neighbor multi shortens the list";
    if (force->pair->finitecutflag) return "the pair cutoff depends on particle size";
    if (exceeds(cutoff, pair_cutoff(lmp))) return "the cutoff is beyond the pair style's";
    if (exceeds(cutoff, shortest_pair_cutoff(lmp))) return "some per-type cutoffs are shorter";
    if (neighbor->nex_type || neighbor->nex_group || neighbor->nex_mol)
        return "neigh_modify exclude drops pairs from the list";
    if (neighbor->includegroup) return "neigh_modify include drops atoms from the list";
    for (int k = 1; k <= 3 && atom->molecular; k++)
        if (force->special_lj[k] == 0 && force->special_coul[k] == 0)
            return "special_bonds drops bonded atoms from the list";
    return "";
}

void HostList::request(Compute *compute) {
    neighbor->add_request(compute, NeighConst::REQ_FULL | NeighConst::REQ_OCCASIONAL);
    build_ = {-1, -1};
    // LAMMPS keeps an occasional list's stencil if it was made on the current step, even when the
    // box has changed since, and the list then lacks atoms. Clear the time stamps of both.
    const bigint lastcall = neighbor->lastcall, last_setup_bins = neighbor->last_setup_bins;
    neighbor->reset_timestep(update->ntimestep);
    neighbor->lastcall = lastcall;
    neighbor->last_setup_bins = last_setup_bins;
}

bool HostList::is_shared() const {
    if (list_->listcopy || list_->listfull || list_->listskip) return true;
    return std::any_of(neighbor->lists, neighbor->lists + neighbor->nlist, [&](NeighList *other) {
        return other->listcopy == list_ || other->listfull == list_ || other->listskip == list_;
    });
}

cspmwm_list HostList::current(const std::vector<Vec> &positions) {
#if HOST_VERSION < 20240829
    // Unless pressed, this release keeps a list from an earlier reneighbouring on the same step.
    neighbor->build_one(list_, neighbor->ago == 0);
#else
    neighbor->build_one(list_);
#endif
    const double cutoff = shortest_pair_cutoff(lmp), skin = neighbor->skin;
    const std::array<bigint, 2> build{neighbor->lastcall, neighbor->ncalls};
    if (build != build_ || positions.size() != built_at_.size()) {
        build_ = build;
        built_at_ = positions;
        // Another style may have had a shared list built some steps ago. Since then each atom can
        // have crossed the whole skin, from one edge of its allowance to the other.
        ceiling_ = neighbor->ago > 0 && is_shared() ? cutoff - skin : cutoff;
    }
    const double radius =
        std::min(ceiling_, cutoff + skin - 2 * largest_move(built_at_, positions));
    const bool whole = atom->nlocal > 0 && list_->inum == atom->nlocal;
    return {list_->numneigh, list_->firstneigh, NEIGHMASK, whole ? radius : 0};
}

} // namespace cspmwm
