/* The size and the middle of an atom's shell. */
#include "spacing_kernels.h"

#include "base/simd.h"

#include <math.h>

/* The nearest alone would be biased low in a hot crystal. Taking at most 8 keeps out bcc's second
 * shell, and stopping at 1.25 times the nearest keeps out that of the open lattices. */
INLINE void find_spacings_of(const mwm_batch *batch, int n, double spacings[MWM_BATCH],
                             double mean_squares[MWM_BATCH]) {
    enum { MOST = 8 };
    for (int first = 0; first < MWM_BATCH; first += LANES) {
        vec sorted[MOST], all = splat(0);
        for (int k = 0; k < MOST; k++) sorted[k] = splat(INFINITY);
#pragma GCC unroll 14
        for (int i = 0; i < n; i++) {
            const vec x = load(batch->r[i][0] + first), y = load(batch->r[i][1] + first),
                      z = load(batch->r[i][2] + first);
            vec square = x * x + y * y + z * z;
            all += square;
#pragma GCC unroll 8
            for (int k = 0; k < MOST; k++) {
                if (k > i) break;
                const vec old = sorted[k];
                sorted[k] = k < i ? vmin(old, square) : square;
                square = vmax(old, square);
            }
        }
        const vec nearest = vsqrt(sorted[0]);
        vec sum = nearest, count = splat(1);
        for (int k = 1; k < MOST; k++) {
            const vec distance = vsqrt(sorted[k]);
            sum += if_less(1.25 * nearest, distance, splat(0), distance);
            count += if_less(1.25 * nearest, distance, splat(0), splat(1));
        }
        store(spacings + first, sum / count);
        store(mean_squares + first, all / (double)n);
    }
}

/* A constant n unrolls the sort. */
static void find_spacings(const mwm_batch *batch, int n, double spacings[MWM_BATCH],
                          double mean_squares[MWM_BATCH]) {
    switch (n) {
    case 8: find_spacings_of(batch, 8, spacings, mean_squares); break;
    case 12: find_spacings_of(batch, 12, spacings, mean_squares); break;
    default: find_spacings_of(batch, n, spacings, mean_squares);
    }
}

static void find_off_center(const mwm_batch *batch, int n, double parts[MWM_BATCH]) {
    for (int first = 0; first < MWM_BATCH; first += LANES) {
        vec square = splat(0);
        for (int d = 0; d < 3; d++) {
            vec sum = splat(0);
            for (int i = 0; i < n; i++) sum += load(batch->r[i][d] + first);
            square += sum * sum;
        }
        store(parts + first, square * (2.0 / n));
    }
}

const mwm_spacing_kernels MWM_FOR_THIS_ISA(mwm_spacing_kernels) = {find_spacings, find_off_center};
