// The atoms that this rank owns, as the core takes them.
#include "owned.h"

#include "atom.h"

#include <algorithm>

using namespace LAMMPS_NS;

namespace cspmwm {

size_t Owned::count() const { return atom->nlocal; }
size_t Owned::slots() const { return std::max(atom->nmax, 1); }
const double *Owned::positions() const { return atom->nlocal ? atom->x[0] : nullptr; }
const tagint *Owned::ids() const { return atom->tag; }
std::vector<int64_t> Owned::wide_ids() const { return {ids(), ids() + count()}; }
bool Owned::is_in_group(size_t i, int bit) const { return atom->mask[i] & bit; }
bool Owned::have_ids() const { return atom->tag_enable; }

void Owned::copy_roles(std::vector<uint8_t> &roles, int center_bit, int neighbor_bit) const {
    roles.resize(count());
    std::transform(atom->mask, atom->mask + count(), roles.begin(), [=](int mask) {
        return (mask & center_bit ? CSPMWM_CENTER : 0) |
               (mask & neighbor_bit ? CSPMWM_NEIGHBOR : 0);
    });
}

cspmwm_system Owned::system_in(const mwm_shape &shape) const {
    const auto &[edges, periodic] = shape;
    return {count(), positions(), edges, {periodic[0], periodic[1], periodic[2]}, nullptr, nullptr};
}

} // namespace cspmwm
