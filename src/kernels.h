/* The hot loops, compiled once per instruction set. */
#ifndef MWM_KERNELS_H
#define MWM_KERNELS_H

#include "match/sweep.h"
#include "neighbors/block.h"
#include "neighbors/grid.h"

typedef struct mwm_kernels {
    const char *name;
    int lanes;
    /* The values, and the pairs unless NULL, of the first count atoms of a batch. */
    void (*sweep)(const mwm_sweep *sweep, const mwm_batch *batch, int count, double *values,
                  mwm_pairing *pairs);
    /* Fills an empty block from spans of the grid's points, and closes it. */
    void (*gather)(mwm_block *block, const mwm_grid *grid, const mwm_span *spans, size_t count);
    /* The same from atoms by index, which must be in block->id and in range. */
    void (*gather_listed)(mwm_block *block, const double *positions, size_t count);
    /* Keeps the candidates within a squared distance of the centre, in the block's order. */
    void (*keep_within)(mwm_block *block, double square);
    /* Narrows at most MWM_RANKED kept candidates to the n nearest and those that tie with the
     * n-th, whose squared distance it returns. */
    double (*keep_nearest)(mwm_block *block, size_t n);
} mwm_kernels;

/* What CSPMWM_ISA names, or else the widest that this CPU runs. NULL if the name is no use. */
const mwm_kernels *mwm_choose_kernels(void);

#endif
