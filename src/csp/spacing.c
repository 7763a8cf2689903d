/* An atom's nearest-neighbour distance. */
#include "spacing.h"

#include "base/geometry.h"

/* The nearest alone would be biased low in a hot crystal. Taking at most 8 keeps out bcc's second
 * shell, and stopping at 1.25 times the nearest keeps out that of the open lattices. */
double mwm_spacing(const mwm_batch *batch, int lane, int n) {
    double r[CSPMWM_MAX_N][3], sorted[CSPMWM_MAX_N] = {0};
    mwm_batch_vectors(batch, lane, n, r);
    for (int i = 0; i < n; i++) {
        double distance = mwm_norm(r[i]);
        int at = i;
        for (; at > 0 && distance < sorted[at - 1]; at--) sorted[at] = sorted[at - 1];
        sorted[at] = distance;
    }
    double sum = sorted[0];
    int count = 1;
    for (; count < n && count < 8 && sorted[count] <= 1.25 * sorted[0]; count++)
        sum += sorted[count];
    return sum / count;
}
