/* An atom's nearest-neighbour distance. */
#include "spacing_kernels.h"

#include "base/simd_triples.h"

/* The nearest alone would be biased low in a hot crystal. Taking at most 8 keeps out bcc's second
 * shell, and stopping at 1.25 times the nearest keeps out that of the open lattices. */
static void find_spacings(const mwm_batch *batch, int n, double spacings[MWM_BATCH]) {
    enum { MOST = 8 };
    for (int first = 0; first < MWM_BATCH; first += LANES) {
        vec sorted[MOST];
        for (int k = 0; k < MOST; k++) sorted[k] = splat(INFINITY);
        for (int i = 0; i < n; i++) {
            vec square = square_of(load_triple(batch->r[i], first));
            for (int k = 0; k < MOST; k++) {
                const vec old = sorted[k];
                sorted[k] = vmin(old, square);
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
    }
}

const mwm_spacing_kernels MWM_FOR_THIS_ISA(mwm_spacing_kernels) = {find_spacings};
