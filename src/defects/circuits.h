/* Finds the tightest Burgers circuit around an atom that fails to close. */
#ifndef MWM_DEFECTS_CIRCUITS_H
#define MWM_DEFECTS_CIRCUITS_H

#include "neighbors/candidates.h"
#include "seams.h"

/* One thread's. Zero-initialise. */
typedef struct {
    mwm_array hits;
    mwm_buffer slots, patch;
} mwm_walker;

/* Sets the verdict's circuit and burgers, if there is one within reach, which is in units of d.
 * around: keeps all points that near. */
cspmwm_status mwm_find_circuit(const mwm_scene *scene, const mwm_local_lattice *locals,
                               const mwm_seams *seams, const mwm_candidates *around, size_t atom,
                               double reach, mwm_walker *walker, mwm_verdict *verdict);
void mwm_walker_release(mwm_walker *walker);

#endif
