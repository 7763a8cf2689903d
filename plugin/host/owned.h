// The atoms that this rank owns, as the core takes them. These are valid at any moment.
#ifndef CSPMWM_OWNED_H
#define CSPMWM_OWNED_H

#include "core.h"

#include "pointers.h"

namespace cspmwm {

class Owned : protected LAMMPS_NS::Pointers {
  public:
    explicit Owned(LAMMPS_NS::LAMMPS *lmp) : Pointers(lmp) {}

    size_t count() const;
    // The rows that a per-atom output needs: some styles copy as far as the ghosts, or take the
    // address of a row on an empty rank.
    size_t slots() const;
    const double *positions() const;
    const LAMMPS_NS::tagint *ids() const;
    std::vector<int64_t> wide_ids() const;
    bool have_ids() const;
    bool is_in_group(size_t i, int bit) const;
    // The bits are those of two groups.
    void copy_roles(std::vector<uint8_t> &roles, int center_bit, int neighbor_bit) const;
    std::vector<uint8_t> members_of(int bit) const;
    const int *types() const;
    int type_count() const;
    // Whether atoms can differ in mass. That is the same on all ranks.
    bool have_unlike_masses() const;
    // The same: whether some can be hydrogen or helium.
    bool may_hold_gas() const;
    // In daltons, unless the units have no scale.
    std::vector<double> masses() const;
    cspmwm_system system_in(const mwm_shape &shape) const;

  private:
    double daltons_per_unit() const;
};

} // namespace cspmwm
#endif
