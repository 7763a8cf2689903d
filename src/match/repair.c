/* Iterative-deepening A* from the assignment's own pairs.
 *
 * Along a cycle of the assignment, a pair costs nothing beyond its two duals. Pairing every other
 * one leaves an atom loose in each odd cycle. A loose atom takes a partner, whose mate comes loose
 * in turn, and once none is loose the rest keep their mates for free. */
#include "repair.h"

#include <float.h>
#include <math.h>

/* About as long as the search with merged states takes to start. */
enum { MOST_STEPS = 4096 };
/* The first bound, over the mean dual, and its growth from one round to the next. */
#define FIRST_BOUND 0.2
#define GROWTH 1.6

typedef struct {
    const mwm_dual_kernels *kernels;
    const mwm_weights *weights;
    const double *dual;
    uint32_t mate[CSPMWM_MAX_N]; /* as a bit, or 0 */
    uint32_t loose;
    double noise;
    int steps;
} search;

typedef struct {
    double excess; /* the weight of the new pairs so far, less their duals */
    uint32_t free, loose, untried;
    int atom, partner;
} step;

static void split_cycles(const mwm_assignment *assignment, int n, search *s, mwm_pairing *pairing) {
    uint32_t left = (uint32_t)((UINT64_C(1) << n) - 1);
    for (int i = 0; left; i = assignment->choice[assignment->choice[i]]) {
        if (!(left >> i & 1)) i = __builtin_ctz(left);
        const int j = assignment->choice[i];
        if (left >> j & 1) {
            mwm_pair_up(pairing, i, j);
            s->mate[i] = 1U << j;
            s->mate[j] = 1U << i;
        } else {
            s->mate[i] = 0;
            s->loose |= 1U << i;
        }
        left &= ~(1U << i | 1U << j);
    }
}

static step start_step(const search *s, int atom, double excess, uint32_t free, uint32_t loose,
                       double bound) {
    const uint32_t cheap =
        s->kernels->partners_below(s->weights, s->dual, atom, bound - excess + s->dual[atom]);
    return (step){excess, free & ~(1U << atom), loose, cheap & free, atom, 0};
}

/* Depth first, to the cheapest repair below the bound. Returns its number of new pairs, or 0. */
static int descend(search *s, double bound, int ends[][2]) {
    step path[CSPMWM_MAX_N / 2];
    int found = 0;
    path[0] = start_step(s, __builtin_ctz(s->loose), 0, UINT32_MAX, s->loose, bound);
    for (int depth = 0; depth >= 0 && s->steps < MOST_STEPS;) {
        step *at = &path[depth];
        if (!at->untried) {
            depth--;
            continue;
        }
        const int j = at->partner = __builtin_ctz(at->untried);
        at->untried &= at->untried - 1;
        s->steps++;
        const double excess =
            at->excess + (s->weights->w[at->atom][j] - s->dual[j] - s->dual[at->atom]);
        if (excess >= bound) continue;
        const uint32_t free = at->free & ~(1U << j), loose = (at->loose | s->mate[j]) & free;
        if (loose) {
            const int next = __builtin_ctz(s->mate[j] & free ? s->mate[j] : loose);
            path[++depth] = start_step(s, next, excess, free, loose, bound);
            continue;
        }
        bound = excess - s->noise;
        for (found = 0; found <= depth; found++) {
            ends[found][0] = path[found].atom;
            ends[found][1] = path[found].partner;
        }
    }
    return found;
}

bool mwm_repair(const mwm_dual_kernels *kernels, const mwm_weights *weights,
                const mwm_assignment *assignment, mwm_pairing *pairing) {
    search s;
    s.kernels = kernels, s.weights = weights, s.dual = assignment->dual, s.loose = 0, s.steps = 0;
    split_cycles(assignment, weights->n, &s, pairing);
    if (!s.loose) return true;

    double scale = 0;
    for (int i = 0; i < weights->n; i++) scale += fabs(s.dual[i]);
    s.noise = 8 * DBL_EPSILON * scale;
    int ends[CSPMWM_MAX_N / 2][2], found = 0;
    double bound = FIRST_BOUND * scale / weights->n;
    for (int round = 0; round < 16 && !found && s.steps < MOST_STEPS; round++, bound *= GROWTH)
        found = descend(&s, bound, ends);
    for (int k = 0; k < found; k++) mwm_pair_up(pairing, ends[k][0], ends[k][1]);
    return found && s.steps < MOST_STEPS;
}
