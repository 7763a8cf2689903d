/* The hot loops of astar/dual, compiled once per instruction set. */
#ifndef MWM_MATCH_DUAL_KERNELS_H
#define MWM_MATCH_DUAL_KERNELS_H

#include "base/isa.h"
#include "pairing.h"

/* The assignment relaxation: each atom picks another, but the choice need not be mutual. */
typedef struct {
    /* dual[i] + dual[j] <= w[i][j]; their sum is half its weight. 0 beyond n. */
    _Alignas(MWM_ALIGNMENT) double dual[CSPMWM_MAX_N];
    int choice[CSPMWM_MAX_N]; /* the cheapest permutation without a fixed point */
} mwm_assignment;

typedef struct {
    void (*weigh)(const mwm_batch *batch, int lane, int n, mwm_weights *weights);
    void (*assign)(const mwm_weights *weights, mwm_assignment *assignment);
    /* A bit for each partner j with w[atom][j] - dual[j] below the limit. */
    uint32_t (*partners_below)(const mwm_weights *weights, const double *dual, int atom,
                               double limit);
} mwm_dual_kernels;

extern const mwm_dual_kernels MWM_FOR_EACH_ISA(mwm_dual_kernels);

#endif
