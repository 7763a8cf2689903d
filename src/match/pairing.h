/* What the matchers take and give. */
#ifndef MWM_MATCH_PAIRING_H
#define MWM_MATCH_PAIRING_H

#include "base/batch.h"

enum { MWM_ROW_STEP = 8, MWM_SMALL_PAIRS = CSPMWM_MAX_SMALL_N * (CSPMWM_MAX_SMALL_N - 1) / 2 };

/* One atom's w[i][j] = |r_i + r_j|^2: symmetric, and infinite on the diagonal. Rows are infinite
 * from n up to the next multiple of MWM_ROW_STEP, too. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) double w[CSPMWM_MAX_N][CSPMWM_MAX_N];
    int n;
} mwm_weights;

/* A perfect matching. */
typedef struct {
    uint8_t partner[CSPMWM_MAX_N];
} mwm_pairing;

static inline void mwm_pair_up(mwm_pairing *pairing, int i, int j) {
    pairing->partner[i] = (uint8_t)j;
    pairing->partner[j] = (uint8_t)i;
}

/* A value on the scale from 0 to 1. */
static inline double mwm_normalized(double value, const mwm_batch *batch, int lane, int n) {
    const double scale = 2 * mwm_batch_square_sum(batch, lane, n);
    return value < scale ? value / scale : scale > 0;
}

#endif
