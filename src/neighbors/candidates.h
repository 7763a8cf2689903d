/* A centre's candidates, from a list or from the bins, and those of them that are kept. */
#ifndef MWM_CANDIDATES_H
#define MWM_CANDIDATES_H

#include "base/batch.h"

#include <math.h>
#include <stdint.h>

#define MWM_IDLE 0x80000000U   /* in an id: an image, or no pending centre */
#define MWM_HIDDEN 0x40000000U /* in an id: no neighbour */
#define MWM_INDEX 0x3fffffffU

enum {
    MWM_OVERRUN = 16, /* vector loops may touch this many places past the end of an array */
    MWM_RANKED = 64   /* up to here, ranking all against all beats a branching selection */
};

/* Squared distances this close, relatively, tie: 1e-10 in the distances. */
#define MWM_TIE 2e-10

typedef struct {
    double center[3];
    size_t count;
    double *x, *y, *z;
    uint32_t *point;
    const uint32_t *ids; /* of the points, or NULL where they are the atoms */
    size_t kept;
    double *square;  /* of those kept: the squared distance ... */
    int64_t *slot;   /* ... and the place in x, y, z and point */
    double typical;  /* running mean of the N-th squared distance; affects only speed */
    double rounding; /* of distances, beyond that of doubles */
    size_t capacity;
    mwm_buffer memory;
} mwm_candidates;

/* Empties the block, with room for count candidates. */
bool mwm_candidates_reset(mwm_candidates *block, size_t count);

/* Squared distances this close to the given one may tie with it. */
static inline double mwm_tie_width(const mwm_candidates *block, double square) {
    return square * MWM_TIE + (block->rounding > 0 ? 4 * block->rounding * sqrt(square) : 0);
}

static inline size_t mwm_kept_slot(const mwm_candidates *block, size_t k) {
    return (size_t)block->slot[k];
}

static inline uint32_t mwm_kept_atom(const mwm_candidates *block, size_t k) {
    const uint32_t point = block->point[mwm_kept_slot(block, k)];
    return block->ids ? block->ids[point] & MWM_INDEX : point;
}

static inline void mwm_kept_vector(const mwm_candidates *block, size_t k, double r[3]) {
    size_t slot = mwm_kept_slot(block, k);
    r[0] = block->x[slot] - block->center[0];
    r[1] = block->y[slot] - block->center[1];
    r[2] = block->z[slot] - block->center[2];
}

/* The first n that are kept. */
static inline void mwm_add_to_batch(const mwm_candidates *candidates, size_t n, size_t atom,
                                    mwm_batch *batch) {
    const mwm_candidates block = *candidates;
    const int lane = batch->count++;
    batch->atoms[lane] = atom;
    for (size_t k = 0; k < n; k++) {
        double r[3];
        mwm_kept_vector(&block, k, r);
        for (int d = 0; d < 3; d++) batch->r[k][d][lane] = r[d];
    }
}

static inline void mwm_swap_kept(mwm_candidates *block, size_t a, size_t b) {
    double square = block->square[a];
    int64_t slot = block->slot[a];
    block->square[a] = block->square[b];
    block->slot[a] = block->slot[b];
    block->square[b] = square;
    block->slot[b] = slot;
}

/* Nearest first. */
static inline void mwm_sort_kept(mwm_candidates *block) {
    for (size_t k = 1; k < block->kept; k++)
        for (size_t at = k; at > 0 && block->square[at] < block->square[at - 1]; at--)
            mwm_swap_kept(block, at, at - 1);
}

#endif
