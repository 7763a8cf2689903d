/* The neighbour vectors of several atoms, side by side. */
#ifndef MWM_BASE_BATCH_H
#define MWM_BASE_BATCH_H

#include "buffer.h"
#include "cspmwm.h"

enum { MWM_BATCH = 16 }; /* a multiple of every vector width */

typedef struct {
    /* r[neighbour][axis][atom], so that a vector lane is an atom. Unused lanes are finite. */
    double r[CSPMWM_MAX_N][3][MWM_BATCH] __attribute__((aligned(MWM_ALIGNMENT)));
    size_t atoms[MWM_BATCH];
    int count;
} mwm_batch;

static inline void mwm_batch_vectors(const mwm_batch *batch, int lane, int n, double r[][3]) {
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) r[i][d] = batch->r[i][d][lane];
}

static inline void mwm_copy_lane(const mwm_batch *from, int lane, int n, mwm_batch *to,
                                 int to_lane) {
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) to->r[i][d][to_lane] = from->r[i][d][lane];
    to->atoms[to_lane] = from->atoms[lane];
}

/* The sum of |r|^2 over one atom's neighbours. */
static inline double mwm_batch_square_sum(const mwm_batch *batch, int lane, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) sum += batch->r[i][d][lane] * batch->r[i][d][lane];
    return sum;
}

#endif
