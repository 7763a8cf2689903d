/* The sweep, one atom per vector lane. */
#include "sweep_kernels.h"

#include "base/simd.h"
#include "split_kernels.h"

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

/* Fills the weights, and each neighbour's cheapest with one before it and with one after it. Two
 * rows at a time halve the loads. */
INLINE void weigh(const mwm_batch *batch, int first, int n, vec *weights, vec *before, vec *after) {
#pragma GCC unroll 8
    for (int i = 0; i < n; i += 2) {
        /* Without this, the compiler would hold all vectors in variables, and spill them. */
        __asm__("" ::: "memory");
        const lanes_of_vector a = vector_at(batch, i, first), b = vector_at(batch, i + 1, first);
        vec *of_a = weights + i * (i - 1) / 2, *of_b = of_a + i;
        before[i] = after[i + 1] = splat(INFINITY);
        before[i + 1] = after[i] = of_b[i] = weight_of(a, b);
#pragma GCC unroll 16
        for (int j = 0; j < i; j++) {
            const lanes_of_vector other = vector_at(batch, j, first);
            const vec with_a = weight_of(a, other), with_b = weight_of(b, other);
            of_a[j] = with_a;
            of_b[j] = with_b;
            before[i] = vmin(before[i], with_a);
            before[i + 1] = vmin(before[i + 1], with_b);
            after[j] = vmin(vmin(with_a, with_b), after[j]);
        }
    }
}

/* Fills the weights. Returns the lanes where the n/2 cheapest pairs cover all n neighbours, and so
 * are the matching. They are clear of the others by more than rounding, so that the sweep would
 * give the very same value. */
INLINE unsigned pair_mutually(const mwm_batch *batch, int first, int n, vec *weights, vec *value) {
    vec before[CSPMWM_MAX_SMALL_N], after[CSPMWM_MAX_SMALL_N], dearest = splat(0), sum = splat(0);
    weigh(batch, first, n, weights, before, after);
#pragma GCC unroll 16
    for (int i = n - 1; i >= 0; i--) {
        /* NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): the matcher has checked n. */
        dearest = vmax(dearest, vmin(before[i], after[i]));
        sum += if_less(after[i], before[i], after[i], splat(0));
    }
    *value = sum;
    dearest *= 1 + 0x1p-40;
    ivec others = {0};
#pragma GCC unroll 16
    for (int pair = 0; pair < n * (n - 1) / 2; pair++)
        others = count_less(others, dearest, weights[pair]);
    return negative_bits((ivec)(others == n * (n - 1) / 2 - n / 2));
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

INLINE vec sweep_lanes(const mwm_sweep *sweep, int n, const mwm_batch *batch, int first,
                       bool keep) {
    vec before[CSPMWM_MAX_SMALL_N], after[CSPMWM_MAX_SMALL_N];
    weigh(batch, first, n, (vec *)sweep->weights, before, after);
    return keep ? sweep_layers(sweep, true) : sweep_values(sweep, n);
}

INLINE vec least_of_four(const lanes_of_vector *r, int a, int b, int c, int d, vec rest) {
    return vmin(vmin(weight_of(r[a], r[b]) + (weight_of(r[c], r[d]) + rest),
                     weight_of(r[a], r[c]) + (weight_of(r[b], r[d]) + rest)),
                weight_of(r[a], r[d]) + (weight_of(r[b], r[c]) + rest));
}

/* The cheapest matching, added to a rest from the last pair to the first. */
INLINE vec least_of_six(const lanes_of_vector *r, vec rest) {
    vec least = weight_of(r[0], r[1]) + least_of_four(r, 2, 3, 4, 5, rest);
    least = vmin(least, weight_of(r[0], r[2]) + least_of_four(r, 1, 3, 4, 5, rest));
    least = vmin(least, weight_of(r[0], r[3]) + least_of_four(r, 1, 2, 4, 5, rest));
    least = vmin(least, weight_of(r[0], r[4]) + least_of_four(r, 1, 2, 3, 5, rest));
    return vmin(least, weight_of(r[0], r[5]) + least_of_four(r, 1, 2, 3, 4, rest));
}

/* If the orders are sure, this is the sum that the whole sweep would give. */
INLINE vec match_both_sets(const mwm_sweep *sweep, int n, const mwm_batch *batch, int first,
                           const uint8_t *const *orders) {
    lanes_of_vector r[CSPMWM_MAX_SMALL_N];
    for (int i = 0; i < MWM_ALWAYS_IN_HEAD; i++) r[i] = vector_at(batch, i, first);
#pragma GCC unroll 11
    for (int i = MWM_ALWAYS_IN_HEAD; i < n; i++) {
        vec x = {0}, y = {0}, z = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < LANES; lane++) {
            const double (*from)[MWM_BATCH] = batch->r[orders[first + lane][i]];
            x[lane] = from[0][first + lane];
            y[lane] = from[1][first + lane];
            z[lane] = from[2][first + lane];
        }
        r[i] = (lanes_of_vector){x, y, z};
    }
    if (n == 12) return least_of_six(r, least_of_six(r + MWM_HEAD, splat(-0.0)));
    vec *weights = (vec *)sweep->weights;
    for (int i = MWM_HEAD; i < n; i++)
        for (int j = MWM_HEAD; j < i; j++) *weights++ = weight_of(r[i], r[j]);
    return least_of_six(r, sweep_values(sweep, n - MWM_HEAD));
}

INLINE void find_values(mwm_sweep *sweep, int n, const mwm_batch *batch, int count,
                        double *values) {
    enum { PATIENCE = 16, ALL = (1 << LANES) - 1 };
    /* In a liquid mutual pairs are rare, so there they are sought only now and then. */
    const bool hopeful = sweep->misses < PATIENCE || sweep->misses % (8 * PATIENCE) == 0;
    const uint8_t *orders[MWM_BATCH];
    unsigned sure = 0;
    if (!hopeful && (n == 12 || n == 14) && 2 * count > MWM_BATCH)
        sure = MWM_FOR_THIS_ISA(mwm_split_kernels).split(batch, n, orders);
    sweep->misses += !hopeful;
    for (int first = 0; first < count; first += LANES) {
        const unsigned used = ((1U << count) - 1) >> first & ALL;
        vec value;
        if (hopeful) {
            const bool mutual =
                !(used & ~pair_mutually(batch, first, n, (vec *)sweep->weights, &value));
            sweep->misses = mutual ? 0 : sweep->misses + 1;
            if (!mutual) value = sweep_values(sweep, n);
        } else if (used & ~(sure >> first)) {
            value = sweep_lanes(sweep, n, batch, first, false);
        } else {
            value = match_both_sets(sweep, n, batch, first, orders);
        }
        store(values + first, value);
    }
}

INLINE void find_pairs(const mwm_sweep *sweep, int n, const mwm_batch *batch, int count,
                       double *values, mwm_pairing *pairs) {
    for (int first = 0; first < count; first += LANES) {
        store(values + first, sweep_lanes(sweep, n, batch, first, true));
        for (int lane = 0; lane < LANES && first + lane < count; lane++)
            mwm_sweep_trace(sweep, lane, &pairs[first + lane]);
    }
}

/* A constant n unrolls the loops over pairs. */
static void sweep_batch(mwm_sweep *sweep, const mwm_batch *batch, int count, double *values,
                        mwm_pairing *pairs) {
    if (pairs && sweep->n == 12)
        find_pairs(sweep, 12, batch, count, values, pairs);
    else if (pairs)
        find_pairs(sweep, sweep->n, batch, count, values, pairs);
    else if (sweep->n == 8)
        find_values(sweep, 8, batch, count, values);
    else if (sweep->n == 12)
        find_values(sweep, 12, batch, count, values);
    else if (sweep->n == 14)
        find_values(sweep, 14, batch, count, values);
    else
        find_values(sweep, sweep->n, batch, count, values);
}

/* Adds up as the solvers do, so that the last bit is theirs. */
static unsigned pair_in_order(const mwm_batch *batch, int n, const double *bounds, double *values) {
    unsigned below = 0;
    for (int first = 0; first < MWM_BATCH; first += LANES) {
        vec value = splat(0), dearest = splat(0);
        for (int i = n - 2; i >= 0; i -= 2) {
            const vec weight =
                weight_of(vector_at(batch, i, first), vector_at(batch, i + 1, first));
            value += weight;
            dearest = vmax(dearest, weight);
        }
        store(values + first, value);
        below |= less_bits(dearest, load(bounds + first)) << first;
    }
    return below;
}

const mwm_sweep_kernels MWM_FOR_THIS_ISA(mwm_sweep_kernels) = {LANES, sweep_batch, pair_in_order};
