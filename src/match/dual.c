/* A* with the duals of the assignment relaxation as its heuristic. */
#include "dual.h"

#include "base/geometry.h"
#include "repair.h"

#include <float.h>
#include <string.h>

#define NONE UINT32_MAX

/* The cheapest known way to leave exactly these atoms free. */
typedef struct {
    double excess; /* f, less the sum of all duals */
    uint32_t free, parent;
    uint32_t heap_place; /* NONE once expanded */
    uint32_t depth;
} state;

typedef struct {
    mwm_dual *memory;
    state *states;
    uint32_t *heap;  /* of state numbers */
    uint32_t *table; /* open addressing, from a mask to its state number */
    uint32_t count, heap_size;
    int table_bits;
} graph;

/* Weights less duals. Rounding noise becomes 0, so that the search sees ties as ties. */
static void reduce(const mwm_weights *weights, const double *dual, mwm_weights *reduced) {
    double largest = 0;
    reduced->n = weights->n;
    for (int i = 0; i < weights->n; i++)
        for (int j = 0; j < i; j++) largest = mwm_max(largest, weights->w[i][j]);
    for (int i = 0; i < weights->n; i++)
        for (int j = 0; j < weights->n; j++) {
            double cost = weights->w[i][j] - dual[i] - dual[j];
            reduced->w[i][j] = cost > 8 * DBL_EPSILON * largest ? cost : 0;
        }
}

/* The least that a matching pays, beyond the duals, to leave this atom's cycle. It must leave an
 * odd one. */
static double exit_cost(const mwm_assignment *assignment, const mwm_weights *reduced, int atom) {
    uint32_t cycle = 0;
    for (int i = atom; !(cycle >> i & 1); i = assignment->choice[i]) cycle |= 1U << i;
    if (__builtin_popcount(cycle) % 2 == 0) return -1;
    double least = INFINITY;
    for (int i = 0; i < reduced->n; i++)
        for (int j = 0; cycle >> i & 1 && j < reduced->n; j++)
            if (!(cycle >> j & 1)) least = mwm_min(least, reduced->w[i][j]);
    return least;
}

/* Renumbers the atoms, dearest odd cycles first. The heuristic is blind to their cost; were it
 * paid last, the search would first try every way to match the rest. */
static void renumber(const mwm_assignment *assignment, mwm_weights *reduced, int *original) {
    double cost[CSPMWM_MAX_N];
    for (int atom = 0; atom < reduced->n; atom++) {
        cost[atom] = exit_cost(assignment, reduced, atom);
        int at = atom;
        for (; at > 0 && cost[original[at - 1]] < cost[atom]; at--) original[at] = original[at - 1];
        original[at] = atom;
    }
    const mwm_weights old = *reduced;
    for (int i = 0; i < old.n; i++)
        for (int j = 0; j < old.n; j++) reduced->w[i][j] = old.w[original[i]][original[j]];
}

/* ---- The queue. Among equals the deepest goes first, which crosses a plateau in one dive. ---- */

static bool before(const graph *g, uint32_t a, uint32_t b) {
    const state *s = &g->states[a], *t = &g->states[b];
    return s->excess < t->excess || (s->excess == t->excess && s->depth > t->depth);
}

static void put(graph *g, uint32_t place, uint32_t number) {
    g->heap[place] = number;
    g->states[number].heap_place = place;
}

static void lift(graph *g, uint32_t place, uint32_t number) {
    for (; place > 0 && before(g, number, g->heap[(place - 1) / 2]); place = (place - 1) / 2)
        put(g, place, g->heap[(place - 1) / 2]);
    put(g, place, number);
}

static uint32_t pop(graph *g) {
    uint32_t top = g->heap[0], last = g->heap[--g->heap_size], place = 0;
    for (uint32_t child = 1; child < g->heap_size; place = child, child = 2 * place + 1) {
        if (child + 1 < g->heap_size && before(g, g->heap[child + 1], g->heap[child])) child++;
        if (!before(g, g->heap[child], last)) break;
        put(g, place, g->heap[child]);
    }
    put(g, place, last);
    g->states[top].heap_place = NONE;
    return top;
}

/* ---- States, merged by mask ---- */

static uint32_t *find(const graph *g, uint32_t free) {
    uint32_t slot = free * 0x9E3779B1U >> (32 - g->table_bits);
    while (g->table[slot] != NONE && g->states[g->table[slot]].free != free)
        slot = (slot + 1) & ((1U << g->table_bits) - 1);
    return &g->table[slot];
}

/* Room for one more expansion, with the table at most half full. */
static bool make_room(graph *g) {
    if (g->table && g->count + CSPMWM_MAX_N <= 1U << (g->table_bits - 1)) return true;
    size_t slots = (size_t)1 << ++g->table_bits;
    g->states = mwm_extend(&g->memory->states, slots / 2, sizeof *g->states);
    g->heap = mwm_extend(&g->memory->heap, slots / 2, sizeof *g->heap);
    g->table = mwm_reserve(&g->memory->table, slots, sizeof *g->table);
    if (!g->states || !g->heap || !g->table) return false;
    memset(g->table, 0xff, slots * sizeof *g->table);
    for (uint32_t number = 0; number < g->count; number++)
        *find(g, g->states[number].free) = number;
    return true;
}

static void offer(graph *g, state offered) {
    uint32_t *number = find(g, offered.free);
    if (*number == NONE) {
        *number = g->count++;
        offered.heap_place = g->heap_size++;
    } else {
        /* No cost is negative, so an expanded state is never improved on. */
        if (offered.excess >= g->states[*number].excess) return;
        offered.heap_place = g->states[*number].heap_place;
    }
    g->states[*number] = offered;
    lift(g, offered.heap_place, *number);
}

static void read_path(const graph *g, const state *at, const int *original, mwm_pairing *pairing) {
    for (; at->parent != NONE; at = &g->states[at->parent]) {
        uint32_t pair = at->free ^ g->states[at->parent].free;
        mwm_pair_up(pairing, original[__builtin_ctz(pair)],
                    original[__builtin_ctz(pair & (pair - 1))]);
    }
}

/* A* on the weights is Dijkstra's algorithm on the reduced ones. Always matching the lowest free
 * atom loses no matching and keeps the states few. */
static cspmwm_status search(mwm_dual *dual, const mwm_weights *reduced, const int *original,
                            mwm_pairing *pairing) {
    graph g = {.memory = dual, .table_bits = 7};
    if (!make_room(&g)) return CSPMWM_ERROR_MEMORY;
    offer(&g, (state){.free = (uint32_t)((UINT64_C(1) << reduced->n) - 1), .parent = NONE});
    for (;;) {
        uint32_t number = pop(&g);
        state from = g.states[number];
        if (!from.free) {
            read_path(&g, &from, original, pairing);
            return CSPMWM_OK;
        }
        if (!make_room(&g)) return CSPMWM_ERROR_MEMORY;
        int i = __builtin_ctz(from.free);
        uint32_t others = from.free & (from.free - 1);
        for (uint32_t left = others; left; left &= left - 1) {
            int j = __builtin_ctz(left);
            offer(&g, (state){.excess = from.excess + reduced->w[i][j],
                              .free = others ^ 1U << j,
                              .parent = number,
                              .depth = from.depth + 1});
        }
    }
}

cspmwm_status mwm_dual_solve(mwm_dual *dual, const mwm_weights *weights, mwm_pairing *pairing) {
    mwm_assignment assignment;
    dual->kernels->assign(weights, &assignment);
    if (mwm_repair(dual->kernels, weights, &assignment, pairing)) return CSPMWM_OK;
    mwm_weights reduced;
    reduce(weights, assignment.dual, &reduced);
    int original[CSPMWM_MAX_N] = {0};
    renumber(&assignment, &reduced, original);
    return search(dual, &reduced, original, pairing);
}

void mwm_dual_release(mwm_dual *dual) {
    mwm_release(&dual->states);
    mwm_release(&dual->heap);
    mwm_release(&dual->table);
}
