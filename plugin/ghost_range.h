// How far LAMMPS's ghost atoms reach. Valid from a style's init() on.
#ifndef CSPMWM_GHOST_RANGE_H
#define CSPMWM_GHOST_RANGE_H

#include "pointers.h"

#include <string>

namespace cspmwm {

// The pair style's largest cutoff, or 0 without one.
double pair_cutoff(const LAMMPS_NS::LAMMPS *lmp);
// Its cutoff between two types.
double pair_cutoff(const LAMMPS_NS::LAMMPS *lmp, int type, int other);

// At a reneighbouring, atoms of every type are ghosts up to this distance.
double ghost_range(const LAMMPS_NS::LAMMPS *lmp);
// The group of `comm_modify group`; 0 is all.
int ghost_group(const LAMMPS_NS::LAMMPS *lmp);
// The advice that makes the ghosts cover a distance throughout a run.
std::string ghost_remedy(const LAMMPS_NS::LAMMPS *lmp, double distance);

// Forgives the rounding of a value that was typed from a message.
inline bool exceeds(double distance, double range) { return distance > range * (1 + 1e-9); }

std::string to_text(double value);

} // namespace cspmwm
#endif
