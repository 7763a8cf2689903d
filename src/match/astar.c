/* The published A* over partial matchings. */
#include "astar.h"

#include <math.h>

/* Labels the paper's five prunings. The benchmark redefines it to leave one out. */
#ifndef PRUNING
#define PRUNING(number) true
#endif

enum { MAX_DEPTH = CSPMWM_MAX_SMALL_N / 2 };

typedef struct {
    double weight;
    uint16_t mask;
} pair;

typedef struct {
    int count, depth; /* pairs in all, and in a perfect matching */
    pair pairs[MWM_SMALL_PAIRS];
    /* heuristic[p][r]: the weight of the r pairs from place p on, conflicts ignored */
    double heuristic[MWM_SMALL_PAIRS + 1][MAX_DEPTH + 1];
} problem;

/* ---- Pairs ---- */

static void list_pairs(problem *p, const mwm_weights *weights) {
    p->depth = weights->n / 2;
    p->count = 0;
    for (int i = 0; i < weights->n; i++)
        for (int j = 0; j < i; j++)
            p->pairs[p->count++] = (pair){weights->w[i][j], (uint16_t)(1U << i | 1U << j)};
    if (p->depth < 1 || p->count < p->depth) __builtin_unreachable(); /* n >= 2 */
}

/* Sinks pairs[place] through the sorted run before it that has the given stride. */
static void insert(pair *pairs, int place, int stride) {
    pair moving = pairs[place];
    for (; place >= stride && moving.weight < pairs[place - stride].weight; place -= stride)
        pairs[place] = pairs[place - stride];
    pairs[place] = moving;
}

/* Sorts only the cheapest `depth` pairs to the front. */
static void select_cheapest(problem *p) {
    int last = p->depth - 1;
    for (int k = 1; k <= last; k++) insert(p->pairs, k, 1);
    for (int k = p->depth; k < p->count; k++) {
        if (p->pairs[k].weight >= p->pairs[last].weight) continue;
        pair evicted = p->pairs[last];
        p->pairs[last] = p->pairs[k];
        p->pairs[k] = evicted;
        insert(p->pairs, last, 1);
    }
}

/* Shell sort, because qsort may allocate. */
static void sort_pairs(problem *p) {
    for (int stride = 13; stride > 0; stride /= 3)
        for (int k = stride; k < p->count; k++) insert(p->pairs, k, stride);
}

/* Row p + 1 is row p less its cheapest pair and plus a dearer one, so every column ascends. */
static void tabulate_heuristic(problem *p) {
    for (int place = p->count; place >= 0; place--) {
        p->heuristic[place][0] = 0;
        for (int r = 1; r <= p->depth; r++)
            p->heuristic[place][r] = place < p->count
                                         ? p->pairs[place].weight + p->heuristic[place + 1][r - 1]
                                         : INFINITY;
    }
}

/* ---- Nodes ---- */

static mwm_node root(const problem *p) { return (mwm_node){.remaining = (uint8_t)p->depth}; }

static mwm_node add_pair(const problem *p, const mwm_node *node, int place) {
    return (mwm_node){.g = node->g + p->pairs[place].weight,
                      .path = node->path << 8 | (uint64_t)place,
                      .mask = node->mask | p->pairs[place].mask,
                      .next = (uint8_t)(place + 1),
                      .remaining = (uint8_t)(node->remaining - 1)};
}

/* Takes, in order, each of the first `count` pairs that shares no atom with those taken. */
static mwm_node match_greedily(const problem *p, int count) {
    mwm_node node = root(p);
    for (int place = 0; place < count && node.remaining; place++)
        if (!(node.mask & p->pairs[place].mask)) node = add_pair(p, &node, place);
    return node;
}

static void read_path(const problem *p, uint64_t path, mwm_pairing *pairing) {
    for (int k = 0; k < p->depth; k++, path >>= 8) {
        unsigned mask = p->pairs[path & 0xff].mask;
        mwm_pair_up(pairing, __builtin_ctz(mask), __builtin_ctz(mask & (mask - 1)));
    }
}

/* ---- The queue: a binary heap on f ---- */

static void push(mwm_node *heap, size_t *size, mwm_node node) {
    size_t at = (*size)++;
    for (; at > 0 && node.f < heap[(at - 1) / 2].f; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = node;
}

static mwm_node pop(mwm_node *heap, size_t *size) {
    mwm_node top = heap[0], last = heap[--*size];
    size_t at = 0;
    for (size_t child = 1; child < *size; at = child, child = 2 * at + 1) {
        if (child + 1 < *size && heap[child + 1].f < heap[child].f) child++;
        if (last.f <= heap[child].f) break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return top;
}

/* ---- The search ---- */

static bool search(mwm_astar *astar, const problem *p, mwm_node *best) {
    mwm_node *heap = astar->heap;
    size_t size = 0;
    /* 1: a greedy matching is the first upper bound. */
    *best = match_greedily(p, p->count);
    double bound = PRUNING(1) ? best->g : INFINITY;

    push(heap, &size, root(p));
    while (size > 0 && heap[0].f < best->g) {
        mwm_node node = pop(heap, &size);
        /* 5: too few pairs are left to finish. */
        if (PRUNING(5) && p->count - node.next < node.remaining) continue;
        astar->expanded++;
        for (int place = node.next; place < p->count; place++) {
            double f = node.g + p->heuristic[place][node.remaining];
            /* 3: f only grows from here on. */
            if (PRUNING(3) && f >= bound) break;
            if (node.mask & p->pairs[place].mask) continue;

            mwm_node child = add_pair(p, &node, place);
            child.f = f;
            if (child.remaining > 0) {
                if (++astar->queued >= astar->budget) return false;
                push(heap, &size, child);
            } else if (child.g < best->g) {
                *best = child;
                /* 2: a better matching lowers the bound. */
                if (PRUNING(2)) bound = child.g;
                /* 4: drop the hopeless tail of the queue; what is left is still a heap. */
                while (PRUNING(4) && size > 0 && heap[size - 1].f >= bound) size--;
            }
        }
    }
    return true;
}

bool mwm_astar_solve(mwm_astar *astar, const mwm_weights *weights, mwm_pairing *pairing) {
    problem p;
    astar->queued = astar->expanded = 0;
    list_pairs(&p, weights);

    /* The greedy exit: if the cheapest pairs share no atom, nothing can beat them. */
    select_cheapest(&p);
    mwm_node best = match_greedily(&p, p.depth);
    if (best.remaining > 0) {
        sort_pairs(&p);
        tabulate_heuristic(&p);
        if (!search(astar, &p, &best)) return false;
    }
    read_path(&p, best.path, pairing);
    return true;
}
