// The simulation box at one moment, and this rank's part of it.
#ifndef CSPMWM_BOX_H
#define CSPMWM_BOX_H

#include "core.h"

#include "lammps.h"

namespace cspmwm {

mwm_domain domain_of(const LAMMPS_NS::LAMMPS *lmp);

} // namespace cspmwm
#endif
