/* Runs the chosen solver on a batch. */
#ifndef MWM_MATCHER_H
#define MWM_MATCHER_H

#include "dual.h"
#include "kernels.h"

typedef struct {
    const mwm_kernels *kernels;
    int n;
    cspmwm_solver solver; /* never auto */
    bool normalize;
    mwm_sweep sweep;
    mwm_dual dual;
    mwm_buffer astar_heap;
} mwm_matcher;

cspmwm_status mwm_matcher_prepare(mwm_matcher *matcher, const mwm_kernels *kernels,
                                  const cspmwm_options *options);
/* Solves the batch's first count atoms. values and pairs (or NULL) have room for a full batch. */
cspmwm_status mwm_matcher_solve(mwm_matcher *matcher, const mwm_batch *batch, int count,
                                double *values, mwm_pairing *pairs);
void mwm_matcher_release(mwm_matcher *matcher);

void mwm_weigh(const mwm_batch *batch, int lane, int n, mwm_weights *weights);

#endif
