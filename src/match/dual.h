/* A* with the duals of the assignment relaxation as its heuristic. */
#ifndef MWM_DUAL_H
#define MWM_DUAL_H

#include "dual_kernels.h"

typedef struct {
    const mwm_dual_kernels *kernels;
    mwm_buffer states, heap, table;
} mwm_dual;

/* Meets at most Fibonacci(n + 1) states: 3.5 million at n = 32. */
cspmwm_status mwm_dual_solve(mwm_dual *dual, const mwm_weights *weights, mwm_pairing *pairing);
void mwm_dual_release(mwm_dual *dual);

#endif
