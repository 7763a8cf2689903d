// What a fix needs to know of the other fixes, in the ways that each LAMMPS release allows.
#ifndef CSPMWM_HOOKS_H
#define CSPMWM_HOOKS_H

#include "fix.h"

namespace cspmwm {

bool any_dynamic_group(const LAMMPS_NS::LAMMPS *lmp);
bool has_dynamic_group(const LAMMPS_NS::LAMMPS *lmp, const LAMMPS_NS::Fix *fix);

} // namespace cspmwm
#endif
