/* The sweep in 16 bits, of which four times as many fit into a vector.
 *
 * Every matching passes through one of the states after three pairs. If the way through one is
 * cheaper than that through any other by more than rounding can explain, the exact matching passes
 * there too. */
#include "split_kernels.h"

#include "base/simd_shorts.h"
#include "base/simd_triples.h"
#include "pairing.h"

#include "unrolled_splits.inc"

/* The value that becomes INT16_MAX, over the sum of |r|^2. Hardly any atom has more. */
#define RANGE 0.4

enum { MOST_SPLITS = sizeof ORDERS_14 / sizeof *ORDERS_14, ONE_SPLIT = 256 };

/* No square comes to more than INT16_MAX / RANGE, so floats add less than 0.05 to a weight's error.
 */
INLINE void scale_vectors(const mwm_batch *batch, int n, int first, triple r[][2], int half) {
    vec scales[2];
    for (int k = 0; k < 2; k++) {
        vec sums[3] = {splat(0x1p-900), splat(0), splat(0)};
#pragma GCC unroll 14
        for (int i = 0; i < n; i++)
            for (int d = 0; d < 3; d++) {
                const vec x = load(&batch->r[i][d][first + k * LANES]);
                sums[d] += x * x;
            }
        scales[k] = vsqrt(INT16_MAX / RANGE / (sums[0] + sums[1] + sums[2]));
    }
#pragma GCC unroll 14
    for (int i = 0; i < n; i++) {
        fvec x[3];
        for (int d = 0; d < 3; d++)
            x[d] = narrowed(load(&batch->r[i][d][first]) * scales[0],
                            load(&batch->r[i][d][first + LANES]) * scales[1]);
        r[i][half] = (triple){x[0], x[1], x[2]};
    }
}

INLINE void weigh(const mwm_batch *batch, int n, int first, svec *weights) {
    triple r[CSPMWM_MAX_SMALL_N][2];
    for (int half = 0; half < 2; half++) scale_vectors(batch, n, first + half * WORDS, r, half);
#pragma GCC unroll 14
    for (int i = 1; i < n; i++) {
        /* Without this, the compiler would hold all vectors in variables, and spill them. */
        __asm__("" : : "r"(r) : "memory");
#pragma GCC unroll 14
        for (int j = 0; j < i; j++)
            *weights++ = nearest_shorts(square_of(plus(r[i][0], r[j][0])),
                                        square_of(plus(r[i][1], r[j][1])));
    }
}

/* The sum of ONE_SPLIT and its number, over the splits that may be the cheapest. */
INLINE svec add_up_rivals(const svec *totals, int count, int n) {
    svec least = splat_short(INT16_MAX), sum = {0}, number = splat_short(ONE_SPLIT);
#pragma GCC unroll 12
    for (int k = 0; k < count; k++) least = lesser_shorts(least, totals[k]);
    /* Two matchings have n weights, each of which is off by less than 0.55. */
    const svec limit = capped_sum(least, splat_short((int16_t)(0.55 * n)));
#pragma GCC unroll 12
    for (int k = 0; k < count; k++, number += 1)
        sum = capped_sum(sum, number & ~(totals[k] > limit));
    return sum;
}

INLINE unsigned split_lanes(const mwm_batch *batch, int n, const mwm_order *all, int count,
                            const uint8_t *orders[MWM_BATCH]) {
    unsigned sure = 0;
    for (int first = 0; first < MWM_BATCH; first += SHORTS) {
        svec weights[MWM_SMALL_PAIRS], totals[MOST_SPLITS];
        weigh(batch, n, first, weights);
        (n == 12 ? splits_12 : splits_14)(weights, totals);
        const svec rivals = add_up_rivals(totals, count, n), alone = rivals < 2 * ONE_SPLIT,
                   numbers = (rivals - ONE_SPLIT) & alone;
        for (int lane = 0; lane < SHORTS; lane++) {
            orders[first + lane] = all[numbers[lane]];
            sure |= (unsigned)alone[lane] & 1U << (first + lane);
        }
    }
    return sure;
}

static unsigned split(const mwm_batch *batch, int n, const uint8_t *orders[MWM_BATCH]) {
    return n == 12 ? split_lanes(batch, 12, ORDERS_12, sizeof ORDERS_12 / sizeof *ORDERS_12, orders)
                   : split_lanes(batch, 14, ORDERS_14, MOST_SPLITS, orders);
}

const mwm_split_kernels MWM_FOR_THIS_ISA(mwm_split_kernels) = {split};
