/* The sweep's hot loops, compiled once per instruction set. */
#ifndef MWM_MATCH_SWEEP_KERNELS_H
#define MWM_MATCH_SWEEP_KERNELS_H

#include "base/isa.h"
#include "sweep.h"

typedef struct {
    int lanes;
    /* The values, and the pairs unless NULL, of the first count atoms of a batch. */
    void (*sweep)(const mwm_sweep *sweep, const mwm_batch *batch, int count, double *values,
                  mwm_pairing *pairs);
} mwm_sweep_kernels;

extern const mwm_sweep_kernels MWM_FOR_EACH_ISA(mwm_sweep_kernels);

#endif
