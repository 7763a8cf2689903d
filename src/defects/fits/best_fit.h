/* Finds the built-in structure that an atom's own neighbours fit best, at any scale. */
#ifndef MWM_DEFECTS_BEST_FIT_H
#define MWM_DEFECTS_BEST_FIT_H

#include "base/batch.h"
#include "trial_kernels.h"

/* A search goes this much further for a shell that is wider than those of the commonest structure.
 */
#define MWM_WIDER 1.4142

/* An atom's nearest neighbours, in order and in the unit of the balls. */
typedef struct {
    int count;
    uint32_t points[MWM_MAX_SHELL];
    double r[MWM_MAX_SHELL][3];
} mwm_nearest_atoms;

/* For up to MWM_BATCH atoms whose neighbours are known. */
void mwm_fit_nearest(const mwm_structures *known, mwm_isa isa, const mwm_nearest_atoms *nearest,
                     int count, mwm_found_fit *found);
/* The same for points of the balls. reach: in their unit, of a shell. cloud: scratch. False
 * if memory ran out. */
bool mwm_find_best_fits(const mwm_structures *known, const mwm_balls *balls, double reach,
                        const uint32_t *points, int count, mwm_cloud *cloud,
                        mwm_nearest_atoms *nearest, mwm_found_fit *found);

#endif
