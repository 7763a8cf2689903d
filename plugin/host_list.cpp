#include "host_list.h"

#include "ghost_range.h"

#include "atom.h"
#include "comm.h"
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

// Room for the reach to grow. An atom that needs more still gets its neighbours, from the bins.
constexpr double REACH_MARGIN = 1.05;

double square_distance(const Vec &a, const Vec &b) {
    const double x = a[0] - b[0], y = a[1] - b[1], z = a[2] - b[2];
    return x * x + y * y + z * z;
}

double largest_move(const std::vector<Vec> &from, const std::vector<Vec> &to) {
    double largest = 0;
    for (size_t i = 0; i < from.size(); i++)
        largest = std::max(largest, square_distance(from[i], to[i]));
    return std::sqrt(largest);
}

int copy_near(const std::vector<Vec> &positions, size_t center, const int *row, int count,
              double radius, int *kept) {
    int kept_count = 0;
    for (int k = 0; k < count; k++) {
        kept[kept_count] = row[k];
        kept_count +=
            square_distance(positions[center], positions[row[k] & NEIGHMASK]) < radius * radius;
    }
    return kept_count;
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

cspmwm_list HostList::current(const std::vector<Vec> &positions, double reach) {
#if HOST_VERSION < 20240829
    // Unless pressed, this release keeps a list from an earlier reneighbouring on the same step.
    neighbor->build_one(list_, neighbor->ago == 0);
#else
    neighbor->build_one(list_);
#endif
    if (atom->nlocal == 0 || list_->inum != atom->nlocal) return {};
    const double cutoff = shortest_pair_cutoff(lmp), skin = neighbor->skin;
    const std::array<bigint, 2> build{neighbor->lastcall, neighbor->ncalls};
    if (build != build_ || positions.size() != made_at_.size()) {
        build_ = build;
        made_at_ = positions;
        made_radius_ = cutoff + skin;
        counts_.clear();
        // Another style may have had a shared list built some steps ago. Since then each atom can
        // have crossed the whole skin, from one edge of its allowance to the other.
        ceiling_ = neighbor->ago > 0 && is_shared() ? cutoff - skin : cutoff;
    }

    double radius = made_radius_ - 2 * largest_move(made_at_, positions);
    // Most of the list lies far beyond the N-th neighbour; dropping that costs less than one use.
    const double enough = REACH_MARGIN * reach + skin;
    if (counts_.empty() && reach > 0 && enough < radius) {
        shorten(positions, enough);
        radius = enough;
    }
    radius = std::min(radius, ceiling_);
    if (counts_.empty()) return {list_->numneigh, list_->firstneigh, NEIGHMASK, radius};
    return {counts_.data(), rows_.data(), NEIGHMASK, radius};
}

void HostList::shorten(const std::vector<Vec> &positions, double radius) {
    const size_t nlocal = atom->nlocal;
    const int parts = comm->nthreads;
    counts_.resize(nlocal);
    rows_.resize(nlocal);
    indices_.resize(parts);
#ifdef _OPENMP
#pragma omp parallel for num_threads(parts) schedule(static)
#endif
    for (int part = 0; part < parts; part++) {
        const size_t begin = nlocal * part / parts, end = nlocal * (part + 1) / parts;
        std::vector<int> &indices = indices_[part];
        size_t filled = 0;
        for (size_t i = begin; i < end; i++) {
            const int count = list_->numneigh[i];
            if (indices.size() < filled + count) indices.resize(filled + filled / 4 + count);
            counts_[i] = copy_near(positions, i, list_->firstneigh[i], count, radius,
                                   indices.data() + filled);
            filled += counts_[i];
        }
        for (size_t i = end; i-- > begin;) rows_[i] = indices.data() + (filled -= counts_[i]);
    }
    made_at_ = positions;
    made_radius_ = radius;
}

double HostList::bytes() const {
    size_t integers = counts_.capacity();
    for (const auto &indices : indices_) integers += indices.capacity();
    return static_cast<double>(made_at_.capacity() * sizeof(Vec) +
                               rows_.capacity() * sizeof(int *) + integers * sizeof(int));
}

} // namespace cspmwm
