/* The bonds between atoms whose shells fit a lattice. */
#ifndef MWM_DEFECTS_BONDS_H
#define MWM_DEFECTS_BONDS_H

#include "scene.h"

/* Collective. Decides once which bonds can be walked, so that no answer hangs on a walk's route. */
cspmwm_status mwm_open_bonds(mwm_scene *scene);

/* The ideal vector of a bond, in twelfths, along the axes of the atom's shell. */
void mwm_ideal_bond(const mwm_scene *scene, uint32_t from, int bond, int twelfths[3]);

/* Between two shells of one crystal the operation's elements are whole, or thirds if one is hcp.
 * operation: in thirds, from b's axes to a's. Returns the bend that is left. */
double mwm_relate(const mwm_local_lattice *a, const mwm_local_lattice *b, int operation[3][3]);

#endif
