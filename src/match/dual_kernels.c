/* One atom's weights, and the Hungarian method in its shortest-augmenting-path form, one column
 * per vector lane. */
#include "dual_kernels.h"

#include "base/simd.h"

#include <float.h>
#include <math.h>

enum { NONE = -1, MOST_VECTORS = CSPMWM_MAX_N / LANES };

/* Calls a function with the number of vectors in a row as a constant, so that rows stay in
 * registers. */
#define WITH_ROW_LENGTH(n, function, ...)                                                          \
    ((n) <= 8    ? function(8 / LANES, __VA_ARGS__)                                                \
     : (n) <= 16 ? function(16 / LANES, __VA_ARGS__)                                               \
     : (n) <= 24 ? function(24 / LANES, __VA_ARGS__)                                               \
                 : function(32 / LANES, __VA_ARGS__))

INLINE const vec *row_of(const mwm_weights *weights, int i) { return (const vec *)weights->w[i]; }

INLINE void weigh_rows(int vectors, const mwm_batch *batch, int lane, int n, mwm_weights *weights) {
    _Alignas(MWM_ALIGNMENT) double r[3][CSPMWM_MAX_N];
    for (int i = 0; i < vectors * LANES; i++)
        for (int d = 0; d < 3; d++) r[d][i] = i < n ? batch->r[i][d][lane] : INFINITY;
    const vec *x = (const vec *)r[0], *y = (const vec *)r[1], *z = (const vec *)r[2];
    weights->n = n;
    for (int i = 0; i < n; i++) {
        for (int v = 0; v < vectors; v++) {
            const vec sx = x[v] + r[0][i], sy = y[v] + r[1][i], sz = z[v] + r[2][i];
            ((vec *)weights->w[i])[v] = sx * sx + sy * sy + sz * sz;
        }
        weights->w[i][i] = INFINITY;
    }
}

static void weigh(const mwm_batch *batch, int lane, int n, mwm_weights *weights) {
    WITH_ROW_LENGTH(n, weigh_rows, batch, lane, n, weights);
}

typedef struct {
    /* Of columns; each assigned row holds its cheapest one. */
    _Alignas(MWM_ALIGNMENT) double price[CSPMWM_MAX_N];
    int column_of[CSPMWM_MAX_N], owner[CSPMWM_MAX_N];
} market;

/* Half of each atom's cheapest weight is a feasible dual, and in a crystal the optimal one. Each
 * row then takes its cheapest column, if that is free. Returns the rows that are left. The weights
 * are symmetric, so here a lane can be a row. */
INLINE uint32_t open_market(int vectors, const mwm_weights *weights, market *m) {
    const int n = weights->n;
    vec least[MOST_VECTORS], wanted[MOST_VECTORS];
    for (int v = 0; v < vectors; v++) least[v] = wanted[v] = splat(DBL_MAX);
    for (int i = 0; i < n; i++)
        for (int v = 0; v < vectors; v++) least[v] = vmin(least[v], row_of(weights, i)[v]);
    for (int v = 0; v < vectors; v++) ((vec *)m->price)[v] = 0.5 * least[v];

    vec column = splat(0);
    for (int v = 0; v < vectors; v++) least[v] = splat(INFINITY);
    for (int j = 0; j < n; j++, column += 1)
        for (int v = 0; v < vectors; v++) {
            const vec cost = row_of(weights, j)[v] - m->price[j];
            wanted[v] = if_less(cost, least[v], column, wanted[v]);
            least[v] = vmin(least[v], cost);
        }

    /* A column that no row wants is raised until one would, which shortens the paths to it. */
    double wishes[CSPMWM_MAX_N], paid[CSPMWM_MAX_N];
    for (int v = 0; v < vectors; v++) {
        store(paid + (size_t)v * LANES, least[v]);
        least[v] = splat(DBL_MAX / 2);
    }
    for (int i = 0; i < n; i++)
        for (int v = 0; v < vectors; v++)
            least[v] = vmin(least[v], row_of(weights, i)[v] - paid[i]);
    for (int v = 0; v < vectors; v++) ((vec *)m->price)[v] = least[v];

    for (int v = 0; v < vectors; v++) store(wishes + (size_t)v * LANES, wanted[v]);
    memset(m->owner, NONE, sizeof m->owner);
    for (int i = 0; i < n; i++) m->owner[m->column_of[i] = (int)wishes[i]] = i;
    uint32_t left = 0;
    for (int i = 0; i < n; i++) left |= (uint32_t)(m->owner[m->column_of[i]] != i) << i;
    return left;
}

/* Dijkstra's algorithm from an unassigned row to the nearest free column. */
INLINE void augment(int vectors, const mwm_weights *weights, market *m, int source) {
    /* A settled column has an infinite toll and distance, and its true distance in `settled`. */
    vec toll[MOST_VECTORS], distance[MOST_VECTORS], via[MOST_VECTORS], settled[MOST_VECTORS];
    const vec infinity = splat(INFINITY);
    vec least = splat(0), offset = least;
    for (int v = 0; v < vectors; v++) {
        toll[v] = -((const vec *)m->price)[v];
        distance[v] = via[v] = settled[v] = infinity;
    }
    int reached = NONE;
    for (int row = source; row != NONE; row = m->owner[reached]) {
        if (row != source) offset = least - (weights->w[row][reached] - m->price[reached]);
        least = infinity;
        for (int v = 0; v < vectors; v++) {
            const vec through = row_of(weights, row)[v] + toll[v] + offset;
            via[v] = if_less(through, distance[v], splat(row), via[v]);
            distance[v] = vmin(through, distance[v]);
            least = vmin(least, distance[v]);
        }
        least = least_of(least);
        uint32_t further = 0;
        for (int v = 0; v < vectors; v++) further |= less_bits(least, distance[v]) << v * LANES;
        reached = __builtin_ctz(~further);

        static const double ONE_HOT[2 * CSPMWM_MAX_N] = {[CSPMWM_MAX_N] = INFINITY};
        for (int v = 0; v < vectors; v++) {
            const vec closed = load(ONE_HOT + CSPMWM_MAX_N - reached + (size_t)v * LANES);
            settled[v] = if_less(splat(0), closed, least, settled[v]);
            toll[v] += closed;
            distance[v] += closed;
        }
    }

    double rows[CSPMWM_MAX_N];
    for (int v = 0; v < vectors; v++) {
        ((vec *)m->price)[v] += vmin(settled[v] - least, splat(0));
        store(rows + (size_t)v * LANES, via[v]);
    }
    for (int row = NONE; row != source;) {
        row = m->owner[reached] = (int)rows[reached];
        const int vacated = m->column_of[row];
        m->column_of[row] = reached;
        reached = vacated;
    }
}

INLINE void assign_rows(int vectors, const mwm_weights *weights, mwm_assignment *assignment) {
    market m;
    for (uint32_t left = open_market(vectors, weights, &m); left; left &= left - 1)
        augment(vectors, weights, &m, __builtin_ctz(left));
    memset(assignment->dual + (size_t)vectors * LANES - MWM_ROW_STEP, 0,
           MWM_ROW_STEP * sizeof(double));
    for (int i = 0; i < weights->n; i++) {
        const int j = assignment->choice[i] = m.column_of[i];
        /* The weights are symmetric, so the mean of the row and column duals is feasible too. */
        assignment->dual[i] = 0.5 * (weights->w[i][j] - m.price[j] + m.price[i]);
    }
}

static void assign(const mwm_weights *weights, mwm_assignment *assignment) {
    WITH_ROW_LENGTH(weights->n, assign_rows, weights, assignment);
}

INLINE uint32_t scan_row(int vectors, const vec *row, const vec *dual, vec limit) {
    uint32_t bits = 0;
    for (int v = 0; v < vectors; v++) bits |= less_bits(row[v] - dual[v], limit) << v * LANES;
    return bits;
}

static uint32_t partners_below(const mwm_weights *weights, const double *dual, int atom,
                               double limit) {
    return WITH_ROW_LENGTH(weights->n, scan_row, row_of(weights, atom), (const vec *)dual,
                           splat(limit));
}

const mwm_dual_kernels MWM_FOR_THIS_ISA(mwm_dual_kernels) = {weigh, assign, partners_below};
