/* Chooses a centre's N nearest among its candidates. */
#ifndef MWM_NEIGHBORS_SELECTION_H
#define MWM_NEIGHBORS_SELECTION_H

#include "kernels.h"

typedef enum {
    MWM_FOUND,
    MWM_TIED,  /* found, by the tie rule */
    MWM_SHORT, /* fewer than N lie within the cutoff; all of them are kept */
    MWM_WIDEN  /* the candidates do not reach far enough to tell */
} mwm_outcome;

/* The candidates are complete within radius, which is at most the cutoff. */
mwm_outcome mwm_select_nearest(mwm_candidates *block, const mwm_neighbor_kernels *kernels, size_t n,
                               double radius, double cutoff, double *nth_square);

/* Drops the nearest of those kept, which must be more. */
void mwm_drop_nearest(mwm_candidates *block, size_t count);

#endif
