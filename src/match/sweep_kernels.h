/* The sweep's hot loops, compiled once per instruction set. */
#ifndef MWM_MATCH_SWEEP_KERNELS_H
#define MWM_MATCH_SWEEP_KERNELS_H

#include "base/isa.h"
#include "sweep.h"

typedef struct {
    int lanes;
    /* The values, and the pairs unless NULL, of the first count atoms of a batch. */
    void (*sweep)(mwm_sweep *sweep, const mwm_batch *batch, int count, double *values,
                  mwm_pairing *pairs);
    /* The values of all lanes if neighbours 2 k and 2 k + 1 are paired. Returns a bit for each lane
     * in which those pairs all weigh less than its bound. */
    unsigned (*pair_in_order)(const mwm_batch *batch, int n, const double *bounds, double *values);
} mwm_sweep_kernels;

extern const mwm_sweep_kernels MWM_FOR_EACH_ISA(mwm_sweep_kernels);

#endif
