/* The bonds between atoms whose shells fit a lattice. */
#ifndef MWM_DEFECTS_BONDS_H
#define MWM_DEFECTS_BONDS_H

#include "scene.h"

/* Decides once which bonds can be walked, so that no answer hangs on a walk's route. */
void mwm_open_bonds(mwm_local_lattice *locals, size_t count);

/* Between two shells of one crystal the operation's elements are whole, or thirds if one is hcp.
 * operation: in thirds, from b's axes to a's. Returns the bend that is left. */
double mwm_relate(const mwm_local_lattice *a, const mwm_local_lattice *b, int operation[3][3]);

#endif
