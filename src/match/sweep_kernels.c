/* The sweep, one atom per vector lane. */
#include "sweep_kernels.h"

#include "base/simd.h"

#include <math.h>

#include "unrolled_sweeps.inc"

/* Fills the weights, and each neighbour's cheapest one. */
INLINE void weigh(const mwm_batch *batch, int first, int n, vec *weights, vec *cheapest) {
#pragma GCC unroll 14
    for (int i = 0; i < n; i++) {
        vec x = load(&batch->r[i][0][first]), y = load(&batch->r[i][1][first]),
            z = load(&batch->r[i][2][first]), least = splat(INFINITY);
        for (int j = 0; j < i; j++) {
            vec sx = x + load(&batch->r[j][0][first]), sy = y + load(&batch->r[j][1][first]),
                sz = z + load(&batch->r[j][2][first]);
            vec weight = sx * sx + sy * sy + sz * sz;
            *weights++ = weight;
            least = vmin(least, weight);
            cheapest[j] = vmin(cheapest[j], weight);
        }
        cheapest[i] = least;
    }
}

/* The lanes where every best partner is mutual. The pairs that are the cheapest for one of their
 * ends cover all n neighbours, so that is where there are only n/2 of them. */
INLINE ivec mutual_lanes(int n, const vec *weights, const vec *cheapest) {
    ivec others = {0};
#pragma GCC unroll 14
    for (int i = 0; i < n; i++)
        for (int j = 0; j < i; j++)
            others = count_less(others, vmax(cheapest[i], cheapest[j]), *weights++);
    return (ivec)(others == n * (n - 1) / 2 - n / 2);
}

INLINE void relax(const mwm_layer *layer, int degree, const double *weights, const double *rest,
                  double *values) {
    const mwm_edge *edge = layer->edges;
    for (int left = layer->count; left > 0; left--, edge += degree, values += LANES) {
        vec least = load(weights + edge[0].weight) + load(rest + edge[0].rest);
#pragma GCC unroll 16
        for (int e = 1; e < degree; e++)
            least = vmin(least, load(weights + edge[e].weight) + load(rest + edge[e].rest));
        store(values, least);
    }
}

static vec sweep_layers(const mwm_sweep *sweep, bool keep) {
    const mwm_layer *layer = &sweep->layers[sweep->n / 2];
    double *rest = keep ? layer->kept : layer->reused;
    store(rest, splat(0));
    for (int degree = 1; degree < sweep->n; degree += 2) {
        layer--;
        double *values = keep ? layer->kept : layer->reused;
        /* A constant degree unrolls the inner loop. The higher layers have few states. */
        switch (degree) {
        case 3: relax(layer, 3, sweep->weights, rest, values); break;
        case 5: relax(layer, 5, sweep->weights, rest, values); break;
        case 7: relax(layer, 7, sweep->weights, rest, values); break;
        case 9: relax(layer, 9, sweep->weights, rest, values); break;
        case 11: relax(layer, 11, sweep->weights, rest, values); break;
        default: relax(layer, degree, sweep->weights, rest, values);
        }
        rest = values;
    }
    return load(rest);
}

INLINE vec sweep_values(const mwm_sweep *sweep, int n) {
    const vec *weights = (const vec *)sweep->weights;
    vec *states = (vec *)sweep->layers->kept;
    switch (n) {
    case 8: return sweep_8(weights, states);
    case 12: return sweep_12(weights, states);
    case 14: return sweep_14(weights, states);
    default: return sweep_layers(sweep, false);
    }
}

INLINE void sweep_lanes(const mwm_sweep *sweep, int n, const mwm_batch *batch, int first, int used,
                        double *values, mwm_pairing *pairs) {
    vec *weights = (vec *)sweep->weights, cheapest[CSPMWM_MAX_SMALL_N], value = splat(0);
    weigh(batch, first, n, weights, cheapest);
    ivec mutual = mutual_lanes(n, weights, cheapest);
    for (int i = 0; i < n; i++) value += 0.5 * cheapest[i];

    if (pairs || ~negative_bits(mutual) & ((1U << used) - 1)) {
        vec swept = pairs ? sweep_layers(sweep, true) : sweep_values(sweep, n);
        /* Mutual lanes keep their own sum, so that no value depends on the other lanes. */
        value = blend(mutual, value, swept);
    }
    store(values + first, value);
    for (int lane = 0; pairs && lane < used; lane++)
        mwm_sweep_trace(sweep, lane, &pairs[first + lane]);
}

static void sweep_batch(const mwm_sweep *sweep, const mwm_batch *batch, int count, double *values,
                        mwm_pairing *pairs) {
    for (int first = 0; first < count; first += LANES) {
        int used = count - first < LANES ? count - first : LANES;
        /* A constant n unrolls the loops over pairs. */
        switch (sweep->n) {
        case 8: sweep_lanes(sweep, 8, batch, first, used, values, pairs); break;
        case 12: sweep_lanes(sweep, 12, batch, first, used, values, pairs); break;
        case 14: sweep_lanes(sweep, 14, batch, first, used, values, pairs); break;
        default: sweep_lanes(sweep, sweep->n, batch, first, used, values, pairs);
        }
    }
}

const mwm_sweep_kernels MWM_FOR_THIS_ISA(mwm_sweep_kernels) = {LANES, sweep_batch};
