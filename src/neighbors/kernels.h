/* The search's hot loops, compiled once per instruction set. */
#ifndef MWM_NEIGHBORS_KERNELS_H
#define MWM_NEIGHBORS_KERNELS_H

#include "base/isa.h"
#include "candidates.h"

typedef struct {
    /* Fills in the positions of an empty block's first points, and closes it. */
    void (*gather)(mwm_candidates *block, const double *positions, size_t count);
    /* Of a point that the block holds. */
    size_t (*slot_of)(const mwm_candidates *block, uint32_t point);
    /* Keeps the candidates within a squared distance of the centre, in the block's order. */
    void (*keep_within)(mwm_candidates *block, double square);
    /* Narrows at most MWM_RANKED kept candidates to the n nearest and those that tie with the
     * n-th, whose squared distance it returns. */
    double (*keep_nearest)(mwm_candidates *block, size_t n);
} mwm_neighbor_kernels;

extern const mwm_neighbor_kernels MWM_FOR_EACH_ISA(mwm_neighbor_kernels);

#endif
