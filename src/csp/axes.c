/* An atom's three axes, from its cheapest matched pairs. */
#include "axes.h"

#include "base/geometry.h"

#include <string.h>

/* Relative weights and direction cosines that differ by less are equal. */
#define NOISE 1e-10

/* A pair's relative weight, then its direction: in a perfect crystal only the direction differs. */
typedef struct {
    double key[4];
} rated_pair;

static rated_pair rate(const double a[3], const double b[3], double square_sum) {
    double sum[3] = {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
    rated_pair pair = {{square_sum > 0 ? mwm_dot(sum, sum) / square_sum : 0, a[0] - b[0],
                        a[1] - b[1], a[2] - b[2]}};
    double *axis = &pair.key[1];
    mwm_make_unit(axis);
    /* A pair has no first end, so the sign is a convention: the first non-zero component is > 0. */
    if (mwm_precedes(axis, (const double[3]){0}, 3, NOISE))
        for (int d = 0; d < 3; d++) axis[d] = -axis[d];
    return pair;
}

void mwm_axes(const mwm_batch *batch, int lane, int n, const mwm_pairing *pairing, double axes[9]) {
    double r[CSPMWM_MAX_N][3], square_sum = mwm_batch_square_sum(batch, lane, n);
    mwm_batch_vectors(batch, lane, n, r);
    rated_pair first = {{INFINITY}}, second = first;
    for (int i = 0; i < n; i++) {
        if (pairing->partner[i] < i) continue;
        rated_pair pair = rate(r[i], r[pairing->partner[i]], square_sum);
        if (mwm_precedes(pair.key, first.key, 4, NOISE)) {
            second = first;
            first = pair;
        } else if (mwm_precedes(pair.key, second.key, 4, NOISE)) {
            second = pair;
        }
    }
    memcpy(axes, &first.key[1], sizeof(double[3]));
    memcpy(axes + 3, &second.key[1], sizeof(double[3]));
    mwm_cross(axes, axes + 3, axes + 6);
    if (mwm_norm(axes + 6) < NOISE) axes[6] = axes[7] = axes[8] = 0;
    mwm_make_unit(axes + 6);
}
