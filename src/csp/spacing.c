/* An atom's nearest-neighbour distance. */
#include "spacing.h"

#include "base/geometry.h"

/* The nearest alone would be biased low in a hot crystal. Taking at most 8 keeps out bcc's second
 * shell, and stopping at 1.25 times the nearest keeps out that of the open lattices. */
void mwm_spacings(const mwm_batch *batch, int n, double spacings[MWM_BATCH]) {
    enum { MOST = 8 };
    /* Sorted without a branch, all atoms at once. */
    double sorted[MOST][MWM_BATCH], square[MWM_BATCH];
    for (int k = 0; k < MOST; k++)
        for (int lane = 0; lane < MWM_BATCH; lane++) sorted[k][lane] = INFINITY;
    for (int i = 0; i < n; i++) {
        const double (*r)[MWM_BATCH] = batch->r[i];
        for (int lane = 0; lane < MWM_BATCH; lane++)
            square[lane] =
                r[0][lane] * r[0][lane] + r[1][lane] * r[1][lane] + r[2][lane] * r[2][lane];
        for (int k = 0; k < MOST; k++)
            for (int lane = 0; lane < MWM_BATCH; lane++) {
                const double old = sorted[k][lane];
                sorted[k][lane] = mwm_min(old, square[lane]);
                square[lane] = mwm_max(old, square[lane]);
            }
    }
    for (int lane = 0; lane < MWM_BATCH; lane++) {
        const double nearest = sqrt(sorted[0][lane]);
        double sum = nearest, count = 1;
        for (int k = 1; k < MOST; k++) {
            const double distance = sqrt(sorted[k][lane]);
            sum += distance <= 1.25 * nearest ? distance : 0;
            count += distance <= 1.25 * nearest;
        }
        spacings[lane] = sum / count;
    }
}
