// The hidden fix that witnesses each reneighbouring.
#include "ghosts.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "modify.h"
#include "neighbor.h"

#include <algorithm>
#include <atomic>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

constexpr const char *ID = "csp_mwm_ghosts";

} // namespace

// A user can remove this fix. What a compute has kept from it must not pass for its successor's.
Ghosts::Ghosts(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg) {
    static std::atomic<bigint> instances;
    generation_ = ++instances << 40;
    comm_forward = 4;
}

void Ghosts::install(LAMMPS *lmp) {
    if (!find(lmp)) lmp->modify->add_fix(std::string(ID) + " all " + STYLE, 0);
}

Ghosts *Ghosts::find(const LAMMPS *lmp) {
    return dynamic_cast<Ghosts *>(lmp->modify->get_fix_by_id(ID));
}

int Ghosts::setmask() {
    using namespace FixConst;
    return PRE_EXCHANGE | POST_NEIGHBOR | MIN_PRE_EXCHANGE | MIN_POST_NEIGHBOR;
}

void Ghosts::start_recording() { recording_ = true; }

void Ghosts::setup_post_neighbor() {
    // Whether a list is worth reading is known only now, so a set-up is always recorded.
    recording_ = true;
    post_neighbor();
    recording_ = false;
    builds_ = 0; // LAMMPS is about to reset its count
}

void Ghosts::post_neighbor() {
    generation_++;
    builds_ = neighbor->ncalls;
    open_ = recording_;
    if (recording_) record();
}

void Ghosts::record() {
    owned_ = atom->nlocal;
    const size_t all = owned_ + atom->nghost;
    ids_.assign(atom->tag, atom->tag + all);
    positions_.resize(all);
    if (all) std::copy_n(atom->x[0], 3 * all, flat(positions_));
    std::copy_n(domain->h, 6, box_.begin());
    range_ = std::max(comm->cutghostuser, neighbor->cutneighmax);
}

bool Ghosts::settled() const { return open_ && neighbor->ncalls == builds_; }

// An image that was no ghost moves with its atom, and with each box edge that it is away from that.
double Ghosts::box_move() const {
    double change = 0;
    for (int k = 0; k < 6; k++) change += std::fabs(domain->h[k] - box_[k]);
    const double *inverse = domain->h_inv;
    const double thinnest = std::max(
        {std::fabs(inverse[0]) + std::fabs(inverse[5]) + std::fabs(inverse[4]),
         std::fabs(inverse[1]) + std::fabs(inverse[3]), domain->dimension == 3 ? inverse[2] : 0});
    return change * std::ceil(range_ * thinnest);
}

double Ghosts::append_to(Atoms &atoms) {
    atoms.positions.resize(atoms.roles.size());
    if (atom->nlocal) std::copy_n(atom->x[0], 3 * atoms.positions.size(), flat(atoms.positions));
    intact_ = atoms.positions.size() == owned_ && owned_ + atom->nghost == ids_.size() &&
              std::equal(ids_.begin(), ids_.end(), atom->tag);
    if (intact_) atoms.resize(ids_.size());
    atoms_ = &atoms;
    comm->forward_comm(this);
    if (!intact_) return INFINITY;
    return mwm_largest_move(ids_.size(), flat(positions_), flat(atoms.positions)) + box_move() / 2;
}

// LAMMPS's indices are checked, because another style may have made new ghosts on some ranks.
int Ghosts::pack_forward_comm(int count, int *indices, double *buffer, int wraps, int *pbc) {
    const double *h = domain->h, tilt = domain->triclinic ? 1 : 0;
    Vec shift{};
    if (wraps)
        shift = {pbc[0] * h[0] + tilt * (pbc[5] * h[5] + pbc[4] * h[4]),
                 pbc[1] * h[1] + tilt * pbc[3] * h[3], pbc[2] * h[2]};
    for (int k = 0; k < count; k++, buffer += comm_forward) {
        const auto i = static_cast<size_t>(indices[k]);
        intact_ = intact_ && i < ids_.size();
        for (int d = 0; d < 3; d++) buffer[d] = intact_ ? atoms_->positions[i][d] + shift[d] : 0;
        buffer[3] = intact_ ? atoms_->roles[i] & CSPMWM_NEIGHBOR : 0;
    }
    return count * comm_forward;
}

void Ghosts::unpack_forward_comm(int count, int first, double *buffer) {
    intact_ = intact_ && static_cast<size_t>(first) >= owned_ &&
              static_cast<size_t>(first) + count <= ids_.size();
    for (int i = first; intact_ && i < first + count; i++, buffer += comm_forward) {
        atoms_->positions[i] = to_vec(buffer);
        atoms_->roles[i] = static_cast<uint8_t>(buffer[3]);
    }
}

double Ghosts::memory_usage() {
    return static_cast<double>(positions_.capacity() * sizeof(Vec) +
                               ids_.capacity() * sizeof(tagint));
}

} // namespace cspmwm
