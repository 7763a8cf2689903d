/* Runs the chosen solver on a batch. */
#ifndef MWM_MATCHER_H
#define MWM_MATCHER_H

#include "base/threads.h"
#include "dual.h"
#include "sweep_kernels.h"

/* One thread's. */
typedef struct {
    mwm_batch batch; /* for the caller to fill */
    const mwm_sweep_kernels *kernels;
    int n;
    cspmwm_solver solver; /* never auto */
    bool is_auto, normalize;
    mwm_sweep sweep;
    mwm_dual dual;
    mwm_buffer astar_heap;
} mwm_matcher;

/* The scratch state of matching. Zero-initialise, then set the first. */
typedef struct {
    mwm_isa isa;
    int threads;       /* of the current call */
    mwm_matcher *each; /* [threads] */
    mwm_per_thread memory;
} mwm_matchers;

/* Readies an empty matcher for each of the options' threads. */
cspmwm_status mwm_matchers_prepare(mwm_matchers *matchers, const cspmwm_options *options);
void mwm_matchers_release(mwm_matchers *matchers);

/* values and pairs (or NULL) have room for a full batch. apart: NULL, or for each lane a bound
 * below which no pair weighs but those of neighbours 2 k and 2 k + 1. */
cspmwm_status mwm_matcher_solve(mwm_matcher *matcher, const mwm_batch *batch, const double *apart,
                                double *values, mwm_pairing *pairs);

#endif
