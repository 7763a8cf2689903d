// The atoms that this rank owns, as the core takes them.
#include "owned.h"

#include "atom.h"
#include "update.h"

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

std::vector<uint8_t> Owned::members_of(int bit) const {
    // The core tells by the pointer whether there is such a group, so it is never null.
    std::vector<uint8_t> members(count() + 1);
    for (size_t i = 0; i < count(); i++) members[i] = is_in_group(i, bit);
    return members;
}

const int *Owned::types() const { return atom->type; }
int Owned::type_count() const { return atom->ntypes; }

bool Owned::have_unlike_masses() const {
    if (atom->rmass_flag) return true;
    for (int type = 2; type <= atom->ntypes; type++)
        if (atom->mass[type] != atom->mass[1]) return true;
    return false;
}

double Owned::daltons_per_unit() const {
    constexpr double PER_GRAM = 6.02214076e23;
    const std::string units = update->unit_style;
    return units == "si"      ? 1e3 * PER_GRAM
           : units == "cgs"   ? PER_GRAM
           : units == "micro" ? 1e-12 * PER_GRAM
           : units == "nano"  ? 1e-18 * PER_GRAM
                              : 1;
}

bool Owned::may_hold_gas() const {
    if (std::string(update->unit_style) == "lj") return false;
    return atom->rmass_flag ||
           std::any_of(atom->mass + 1, atom->mass + 1 + atom->ntypes, [&](double mass) {
               return mwm_is_hydrogen_or_helium(mass * daltons_per_unit());
           });
}

std::vector<double> Owned::masses() const {
    const double unit = daltons_per_unit();
    std::vector<double> masses(count() + 1);
    for (size_t i = 0; i < count(); i++)
        masses[i] = unit * (atom->rmass_flag ? atom->rmass[i] : atom->mass[atom->type[i]]);
    return masses;
}

cspmwm_system Owned::system_in(const mwm_shape &shape) const {
    const auto &[edges, periodic] = shape;
    return {count(), positions(), edges, {periodic[0], periodic[1], periodic[2]}, nullptr, nullptr};
}

} // namespace cspmwm
