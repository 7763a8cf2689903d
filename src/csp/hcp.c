/* A value from the matching that is 0 in hcp, whatever its c/a.
 *
 * Three pairs lie in the basal plane, and add up to nothing. The sums of the other three lie in
 * that plane too, are a / sqrt(3) long, and cancel. */
#include "hcp.h"

#include "base/geometry.h"

enum { N = 12, PAIRS = N / 2, BASAL = 3 };

typedef struct {
    double sum[3], square, span;
} pair;

double mwm_hcp_value(const mwm_batch *batch, int lane, const mwm_pairing *pairing) {
    double r[N][3];
    mwm_batch_vectors(batch, lane, N, r);
    pair pairs[PAIRS] = {{{0}, 0, 0}};
    for (int i = 0, count = 0; i < N && count < PAIRS; i++) {
        const double *other = r[pairing->partner[i]];
        if (pairing->partner[i] < i) continue;
        pair next = {{r[i][0] + other[0], r[i][1] + other[1], r[i][2] + other[2]},
                     0,
                     mwm_square_distance(r[i], other)};
        next.square = mwm_dot(next.sum, next.sum);
        int at = count++;
        for (; at > 0 && next.square < pairs[at - 1].square; at--) pairs[at] = pairs[at - 1];
        pairs[at] = next;
    }
    double value = 0, a = 0, total[3] = {0};
    for (int k = 0; k < BASAL; k++) {
        value += pairs[k].square;
        a += sqrt(pairs[k].span) / (2 * BASAL);
    }
    for (int k = BASAL; k < PAIRS; k++) {
        const double excess = sqrt(pairs[k].square) - a / sqrt(3);
        value += excess * excess;
        for (int d = 0; d < 3; d++) total[d] += pairs[k].sum[d];
    }
    return value + mwm_dot(total, total) / 3;
}
