/* Finds the tightest Burgers circuit around an atom that fails to close. */
#ifndef MWM_DEFECTS_CIRCUITS_H
#define MWM_DEFECTS_CIRCUITS_H

#include "cuts.h"
#include "identity.h"

/* One thread's. Zero-initialise. */
typedef struct {
    mwm_array hits;
    mwm_buffer slots, patch;
} mwm_walker;

/* Sets the identity's circuit and burgers, if there is one within reach, which is in units of d.
 * around: keeps all points that near. */
cspmwm_status mwm_find_circuit(const mwm_scene *scene, const mwm_local_lattice *locals,
                               const mwm_cuts *cuts, const mwm_candidates *around, size_t atom,
                               double reach, mwm_walker *walker, mwm_identity *identity);
void mwm_walker_release(mwm_walker *walker);

#endif
