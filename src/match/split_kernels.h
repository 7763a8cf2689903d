/* Splits an atom's neighbours into two sets that pair up among themselves; compiled once per
 * instruction set. */
#ifndef MWM_MATCH_SPLIT_KERNELS_H
#define MWM_MATCH_SPLIT_KERNELS_H

#include "base/batch.h"
#include "base/isa.h"

enum { MWM_HEAD = 6, MWM_ALWAYS_IN_HEAD = 3 };

/* The neighbours of the matching's first three pairs, and then the others. Both are ascending. */
typedef uint8_t mwm_order[CSPMWM_MAX_SMALL_N];

typedef struct {
    /* For n = 12 or 14. Gives every lane an order, and returns a bit for each where it is sure. */
    unsigned (*split)(const mwm_batch *batch, int n, const uint8_t *orders[MWM_BATCH]);
} mwm_split_kernels;

extern const mwm_split_kernels MWM_FOR_EACH_ISA(mwm_split_kernels);

#endif
