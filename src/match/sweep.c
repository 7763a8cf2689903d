/* Builds the sweep's table, and traces pairs back through it. */
#include "sweep.h"

#include <math.h>

typedef struct {
    int of[CSPMWM_MAX_SMALL_N + 1][CSPMWM_MAX_SMALL_N + 2];
} binomials;

static void tabulate_binomials(binomials *b) {
    *b = (binomials){{{1}}};
    for (int n = 1; n <= CSPMWM_MAX_SMALL_N; n++)
        for (int k = 0; k <= n; k++) b->of[n][k] = b->of[n - 1][k] + (k ? b->of[n - 1][k - 1] : 0);
}

/* How many smaller masks have as many bits. */
static int rank(const binomials *b, unsigned mask) {
    int sum = 0;
    for (int k = 1; mask; k++, mask &= mask - 1) sum += b->of[__builtin_ctz(mask)][k];
    return sum;
}

/* The next larger mask with as many bits. */
static unsigned successor(unsigned mask) {
    unsigned carried = mask + (mask & -mask);
    return carried | (mask ^ carried) >> (__builtin_ctz(mask) + 2);
}

static mwm_edge *list_edges(const mwm_sweep *sweep, const binomials *b, int k, mwm_edge *edge) {
    unsigned subset = (1U << (sweep->n - 2 * k)) - 1;
    for (int s = 0; s < sweep->layers[k].count; s++, subset = successor(subset)) {
        unsigned free = subset << k, others = free & (free - 1);
        int lowest = __builtin_ctz(free);
        for (unsigned left = others; left; left &= left - 1) {
            int partner = __builtin_ctz(left);
            int pair = partner * (partner - 1) / 2 + lowest;
            int rest = rank(b, (others ^ 1U << partner) >> (k + 1));
            *edge++ = (mwm_edge){(uint16_t)(pair * sweep->lanes), (uint16_t)(rest * sweep->lanes)};
        }
    }
    return edge;
}

cspmwm_status mwm_sweep_prepare(mwm_sweep *sweep, int n, int lanes) {
    if (sweep->n == n) return CSPMWM_OK;
    binomials b;
    tabulate_binomials(&b);
    size_t pairs = (size_t)b.of[n][2], states = 0, edges = 0, widest_even = 0;
    for (int k = 0; k <= n / 2; k++) {
        size_t count = (size_t)b.of[n - k][k];
        sweep->layers[k].count = (int)count;
        states += count;
        if (k < n / 2) edges += count * (size_t)(n - 2 * k - 1);
        if (k % 2 == 0 && count > widest_even) widest_even = count;
    }

    sweep->n = 0;
    mwm_edge *edge = mwm_reserve(&sweep->edge_memory, edges, sizeof *edge);
    sweep->weights = mwm_reserve(&sweep->value_memory, pairs + states, lanes * sizeof(double));
    if (!edge || !sweep->weights) return CSPMWM_ERROR_MEMORY;
    sweep->n = n;
    sweep->lanes = lanes;

    double *values = sweep->weights + pairs * lanes, *kept = values;
    for (int k = 0; k <= n / 2; k++) {
        mwm_layer *layer = &sweep->layers[k];
        layer->edges = edge;
        layer->reused = values + (k % 2 ? widest_even * lanes : 0);
        layer->kept = kept;
        kept += (size_t)layer->count * lanes;
        if (k < n / 2) edge = list_edges(sweep, &b, k, edge);
    }
    return CSPMWM_OK;
}

void mwm_sweep_trace(const mwm_sweep *sweep, int lane, mwm_pairing *pairing) {
    unsigned free = (1U << sweep->n) - 1;
    size_t state = 0;
    for (int k = 0; free; k++) {
        const mwm_edge *edge = sweep->layers[k].edges + state * (size_t)(sweep->n - 2 * k - 1);
        int lowest = __builtin_ctz(free), partner = 0;
        double least = INFINITY;
        free &= free - 1;
        for (unsigned left = free; left; left &= left - 1, edge++) {
            double total =
                sweep->weights[edge->weight + lane] + sweep->layers[k + 1].kept[edge->rest + lane];
            if (total >= least) continue;
            least = total;
            partner = __builtin_ctz(left);
            state = (size_t)(edge->rest / sweep->lanes);
        }
        mwm_pair_up(pairing, lowest, partner);
        free ^= 1U << partner;
    }
}

void mwm_sweep_release(mwm_sweep *sweep) {
    mwm_release(&sweep->edge_memory);
    mwm_release(&sweep->value_memory);
}
