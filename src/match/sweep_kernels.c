/* The sweep, one atom per vector lane. */
#include "sweep_kernels.h"

#include "base/simd.h"

#include <math.h>

#include "unrolled_sweeps.inc"

typedef struct {
    vec x, y, z;
} lanes_of_vector;

INLINE lanes_of_vector vector_at(const mwm_batch *batch, int i, int first) {
    return (lanes_of_vector){load(&batch->r[i][0][first]), load(&batch->r[i][1][first]),
                             load(&batch->r[i][2][first])};
}

INLINE vec weight_of(lanes_of_vector a, lanes_of_vector b) {
    const vec x = a.x + b.x, y = a.y + b.y, z = a.z + b.z;
    return x * x + y * y + z * z;
}

/* Fills the weights, and each neighbour's cheapest one. Two rows at a time halve the loads. */
INLINE void weigh(const mwm_batch *batch, int first, int n, vec *weights, vec *cheapest) {
#pragma GCC unroll 8
    for (int i = 0; i < n; i += 2) {
        /* Without this, the compiler would hold all vectors in variables, and spill them. */
        __asm__("" ::: "memory");
        const lanes_of_vector a = vector_at(batch, i, first), b = vector_at(batch, i + 1, first);
        vec *of_a = weights + i * (i - 1) / 2, *of_b = of_a + i;
        vec least_a = of_b[i] = weight_of(a, b), least_b = least_a;
#pragma GCC unroll 16
        for (int j = 0; j < i; j++) {
            const lanes_of_vector other = vector_at(batch, j, first);
            const vec with_a = weight_of(a, other), with_b = weight_of(b, other);
            of_a[j] = with_a;
            of_b[j] = with_b;
            least_a = vmin(least_a, with_a);
            least_b = vmin(least_b, with_b);
            cheapest[j] = vmin(vmin(with_a, with_b), cheapest[j]);
        }
        cheapest[i] = least_a;
        cheapest[i + 1] = least_b;
    }
}

/* The lanes where the n/2 cheapest pairs cover all n neighbours, and so are the matching. */
INLINE ivec mutual_lanes(int n, const vec *weights, const vec *cheapest) {
    vec dearest = cheapest[0];
    for (int i = 1; i < n; i++) dearest = vmax(dearest, cheapest[i]);
    ivec others = {0};
#pragma GCC unroll 16
    for (int pair = 0; pair < n * (n - 1) / 2; pair++)
        others = count_less(others, dearest, weights[pair]);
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
