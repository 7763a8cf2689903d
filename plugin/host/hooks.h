// When LAMMPS calls a fix, and what it prepares for that.
#ifndef CSPMWM_HOOKS_H
#define CSPMWM_HOOKS_H

#include "compute.h"
#include "fix.h"

#include <vector>

namespace cspmwm {

bool any_dynamic_group(const LAMMPS_NS::LAMMPS *lmp);
bool has_dynamic_group(const LAMMPS_NS::LAMMPS *lmp, const LAMMPS_NS::Fix *fix);
// Call from the fix's init(). hook: one of FixConst's.
void set_hook(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix *fix, int hook, bool on);
// Kokkos brings to the host, before each hook, what the fix says that it reads. This one changes
// nothing, and reads positions, IDs, types, groups and masses, or nothing.
void set_reading(LAMMPS_NS::Fix *fix, bool reads);
void set_reading(LAMMPS_NS::Compute *compute);
// Whether LAMMPS tells the fix of each atom that it moves to another slot or rank, or stores.
void set_travelling(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix *fix, bool on);

// Null if there is none.
LAMMPS_NS::Fix *find_fix(const LAMMPS_NS::LAMMPS *lmp, const std::string &id);
std::vector<std::string> fixes_of_style(const LAMMPS_NS::LAMMPS *lmp, const std::string &style);

} // namespace cspmwm
#endif
