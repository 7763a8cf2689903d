// LAMMPS's occasional full neighbour list: whether it is worth reading, and how far it is complete.
#include "list.h"

#include "compat.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "force.h"
#include "neigh_list.h"
#include "neighbor.h"
#include "pair.h"
#include "update.h"

#include <algorithm>
#include <numeric>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

// Room for the reach to grow. An atom that needs more still gets its neighbours, from the bins.
constexpr double REACH_MARGIN = 1.05;

// Measured, in units of the time to read one candidate of the list: what an evaluation saves by not
// using the bins, and what LAMMPS spends to find a candidate.
constexpr double SAVING = 10, BUILD_COST = 20;

double shortest_pair_cutoff(const LAMMPS *lmp) {
    double shortest = INFINITY;
    for (int type = 1; type <= lmp->atom->ntypes; type++)
        for (int other = type; other <= lmp->atom->ntypes; other++)
            shortest = std::min(shortest, lmp->force->pair->cutsq[type][other]);
    return std::sqrt(shortest);
}

// Forgives the rounding of a value that was typed from a message.
bool exceeds(double distance, double range) { return distance > range * (1 + 1e-9); }

} // namespace

// Why the list would lack atoms within the cutoff; empty if it would not.
std::string HostList::obstacle(double cutoff) const {
    if (lmp->kokkos) return "Kokkos keeps its lists to itself";
    if (!force->pair || force->pair->cutforce == 0) return "there is no pair style";
    if (std::string(force->pair_style).rfind("hybrid", 0) == 0)
        return "pair_style hybrid divides the list";
    if (neighbor->style != Neighbor::BIN && neighbor->style != Neighbor::NSQ)
        return "neighbor multi shortens the list";
    if (comm->mode != Comm::SINGLE) return "comm_modify mode multi shortens the ghosts' range";
    if (force->pair->finitecutflag) return "the pair cutoff depends on particle size";
    if (exceeds(cutoff, force->pair->cutforce)) return "the cutoff is beyond the pair style's";
    if (exceeds(cutoff, shortest_pair_cutoff(lmp))) return "some per-type cutoffs are shorter";
    if (neighbor->nex_type || neighbor->nex_group || neighbor->nex_mol)
        return "neigh_modify exclude drops pairs from the list";
    if (neighbor->includegroup) return "neigh_modify include drops atoms from the list";
    if (atom->firstgroupname) return "atom_modify first may leave atoms without ghosts";
    if (!atom->tag_enable) return "atoms have no IDs to check the ghosts by";
    for (int k = 1; k <= 3 && atom->molecular; k++)
        if (force->special_lj[k] == 0 && force->special_coul[k] == 0)
            return "special_bonds drops bonded atoms from the list";
    return "";
}

void HostList::init(Compute *compute, double cutoff) {
    const std::string cause = search == Search::BINS ? "" : obstacle(cutoff);
    if (!cause.empty() && cause != logged_obstacle_)
        reporter_.log("using search bins, because " + cause);
    logged_obstacle_ = cause;
    requested_ = search != Search::BINS && cause.empty();
    if (!requested_) return;

    Ghosts::install(lmp);
    neighbor->add_request(compute, NeighConst::REQ_FULL | NeighConst::REQ_OCCASIONAL);
    // LAMMPS keeps an occasional list's stencil if it was made on the current step, even when the
    // box has changed since, and the list then lacks atoms. Clear the time stamps of both.
    const bigint lastcall = neighbor->lastcall, last_setup_bins = neighbor->last_setup_bins;
    neighbor->reset_timestep(update->ntimestep);
    neighbor->lastcall = lastcall;
    neighbor->last_setup_bins = last_setup_bins;
}

void HostList::setup() {
    Ghosts *ghosts = requested_ && list_ ? Ghosts::find(lmp) : nullptr;
    if (ghosts && pays(1)) ghosts->start_recording();
}

// Whether it is the pair style's own list, which LAMMPS has built anyway.
bool HostList::is_free() const {
    return list_->copy && !list_->trim && list_->listcopy && !list_->listcopy->occasional;
}

bool HostList::is_shared() const {
    if (list_->listcopy || list_->listfull || list_->listskip) return true;
    return std::any_of(neighbor->lists, neighbor->lists + neighbor->nlist, [&](NeighList *other) {
        return other->listcopy == list_ || other->listfull == list_ || other->listskip == list_;
    });
}

// Before the list was first seen, its length is that at the mean density.
double HostList::expected_length() const {
    if (length_ > 0) return length_;
    const double radius = neighbor->cutneighmax, disc = 3.14 * radius * radius;
    const double area = domain->xprd * domain->yprd;
    const double share =
        domain->dimension == 2 ? disc / area : 4 * radius / 3 * disc / (area * domain->zprd);
    return share * static_cast<double>(atom->natoms);
}

// The same on all ranks, and free of timings, so that a run can be repeated to the last bit.
bool HostList::pays(int uses) const {
    if (search == Search::LIST) return true;
    const double length = expected_length();
    return uses * (SAVING - length) > (is_free() ? 0 : BUILD_COST * length);
}

void HostList::count_use(bigint generation) {
    if (generation != used_generation_) {
        earlier_uses_ = generation == used_generation_ + 1 ? uses_ : 0;
        uses_ = 0;
        used_generation_ = generation;
    }
    uses_++;
}

std::optional<HostList::Evidence> HostList::offer(Atoms &atoms, double reach) {
    Ghosts *ghosts = requested_ && list_ ? Ghosts::find(lmp) : nullptr;
    if (!ghosts) return {};
    count_use(ghosts->generation());
    if (pays(uses_)) ghosts->start_recording();
    // A list is likely to last as long as the one before, or half as long again as it has.
    const bool worthwhile = pays(std::max({1, earlier_uses_, uses_ / 2}));
    // An atom that needed more than the ghosts last time is likely to do so again.
    if (!ghosts->settled() || reach > ghosts->range() ||
        !(worthwhile || made_generation_ == ghosts->generation()))
        return {};
    const double moved = ghosts->append_to(atoms);
    Evidence evidence{{}, 2 * moved, ghosts->range(), 0};
    if (evidence.shortfall < evidence.range) {
        evidence.list = current(*ghosts, atoms.positions, moved, reach);
        evidence.length = made_length_;
    }
    return evidence;
}

cspmwm_list HostList::current(const Ghosts &ghosts, const std::vector<Vec> &positions, double moved,
                              double reach) {
    compat::build_list(neighbor, list_, 0);
    if (atom->nlocal == 0 || list_->inum != atom->nlocal) return {};
    const double cutoff = shortest_pair_cutoff(lmp), skin = neighbor->skin;
    if (ghosts.generation() != made_generation_) {
        made_generation_ = ghosts.generation();
        counts_.clear();
        made_length_ =
            std::accumulate(list_->numneigh, list_->numneigh + atom->nlocal, 0.0) / atom->nlocal;
        made_at_.resize(positions.size());
        std::copy_n(atom->x[0], 3 * positions.size(), flat(made_at_));
        made_radius_ = cutoff + skin;
        // Another style may have had a shared list built some steps ago. Since then each atom can
        // have crossed the whole skin, from one edge of its allowance to the other.
        ceiling_ = neighbor->ago > 0 && !is_free() && is_shared() ? cutoff - skin : cutoff;
    }

    // The list lacks pairs that were too far apart either when it was built or when the atoms were
    // binned, which is at the reneighbouring.
    const double since_made = mwm_largest_move(positions.size(), flat(made_at_), flat(positions));
    double radius = std::min(made_radius_ - 2 * since_made, cutoff + skin - 2 * moved);
    // Most of the list lies far beyond the N-th neighbour; dropping that costs less than one use.
    const double enough = REACH_MARGIN * reach + skin;
    if (counts_.empty() && reach > 0 && enough < radius && std::max(uses_, earlier_uses_) > 1) {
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
    const cspmwm_list whole{list_->numneigh, list_->firstneigh, NEIGHMASK, 0};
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
            const int count = whole.counts[i];
            if (indices.size() < filled + count) indices.resize(filled + filled / 4 + count);
            counts_[i] = mwm_copy_near(&whole, flat(positions), i, radius, indices.data() + filled);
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
