/* What the matchers take and give. */
#ifndef MWM_BATCH_H
#define MWM_BATCH_H

#include "base/buffer.h"
#include "cspmwm.h"

enum {
    MWM_BATCH = 8, /* a multiple of every vector width */
    MWM_SMALL_PAIRS = CSPMWM_MAX_SMALL_N * (CSPMWM_MAX_SMALL_N - 1) / 2
};

/* Neighbour vectors as r[neighbour][axis][atom], so that a vector lane is an atom. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) double r[CSPMWM_MAX_N][3][MWM_BATCH];
} mwm_batch;

/* One atom's w[i][j] = |r_i + r_j|^2: symmetric, and infinite on the diagonal. */
typedef struct {
    int n;
    double w[CSPMWM_MAX_N][CSPMWM_MAX_N];
} mwm_weights;

/* A perfect matching. */
typedef struct {
    uint8_t partner[CSPMWM_MAX_N];
} mwm_pairing;

static inline void mwm_pair_up(mwm_pairing *pairing, int i, int j) {
    pairing->partner[i] = (uint8_t)j;
    pairing->partner[j] = (uint8_t)i;
}

static inline void mwm_batch_vectors(const mwm_batch *batch, int lane, int n, double r[][3]) {
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) r[i][d] = batch->r[i][d][lane];
}

/* The sum of |r|^2 over one atom's neighbours. */
static inline double mwm_batch_square_sum(const mwm_batch *batch, int lane, int n) {
    double sum = 0;
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) sum += batch->r[i][d][lane] * batch->r[i][d][lane];
    return sum;
}

/* A value on the scale from 0 to 1. */
static inline double mwm_normalized(double value, const mwm_batch *batch, int lane, int n) {
    const double scale = 2 * mwm_batch_square_sum(batch, lane, n);
    return value < scale ? value / scale : scale > 0;
}

#endif
