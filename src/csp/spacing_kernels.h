/* The size and the middle of an atom's shell; compiled once per instruction set. */
#ifndef MWM_CSP_SPACING_KERNELS_H
#define MWM_CSP_SPACING_KERNELS_H

#include "base/batch.h"
#include "base/isa.h"

typedef struct {
    /* Of each lane, from its n neighbours. It also gives their mean |r|^2. */
    void (*spacings)(const mwm_batch *batch, int n, double spacings[MWM_BATCH],
                     double mean_squares[MWM_BATCH]);
    /* See cspmwm_results. */
    void (*off_center)(const mwm_batch *batch, int n, double parts[MWM_BATCH]);
} mwm_spacing_kernels;

extern const mwm_spacing_kernels MWM_FOR_EACH_ISA(mwm_spacing_kernels);

#endif
