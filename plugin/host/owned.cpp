// The atoms that this rank owns, as the core takes them.
#include "owned.h"

#include "atom.h"
#include "comm.h"

#include <algorithm>

using namespace LAMMPS_NS;

namespace cspmwm {

size_t Owned::count() const { return atom->nlocal; }
size_t Owned::slots() const { return std::max(atom->nmax, 1); }
const double *Owned::positions() const { return atom->nlocal ? atom->x[0] : nullptr; }
const tagint *Owned::ids() const { return atom->tag; }
bool Owned::have_ids() const { return atom->tag_enable; }

void Owned::copy_to(Atoms &atoms, int center_bit, int neighbor_bit) const {
    const size_t owned = count();
    atoms.resize(owned);
    in_parallel(comm->nthreads, owned, [&](size_t begin, size_t end) {
        std::copy(positions() + 3 * begin, positions() + 3 * end,
                  flat(atoms.positions) + 3 * begin);
        const int *mask = atom->mask, center = center_bit, neighbor = neighbor_bit;
        uint8_t *roles = atoms.roles.data();
        for (size_t i = begin; i < end; i++)
            roles[i] =
                (mask[i] & center ? CSPMWM_CENTER : 0) | (mask[i] & neighbor ? CSPMWM_NEIGHBOR : 0);
    });
}

} // namespace cspmwm
