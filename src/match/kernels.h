/* The matcher's hot loops, compiled once per instruction set. */
#ifndef MWM_MATCH_KERNELS_H
#define MWM_MATCH_KERNELS_H

#include "base/isa.h"
#include "sweep.h"

typedef struct {
    int lanes;
    /* The values, and the pairs unless NULL, of the first count atoms of a batch. */
    void (*sweep)(const mwm_sweep *sweep, const mwm_batch *batch, int count, double *values,
                  mwm_pairing *pairs);
} mwm_match_kernels;

extern const mwm_match_kernels MWM_FOR_EACH_ISA(mwm_match_kernels);

#endif
