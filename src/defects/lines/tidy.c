/* Clears away what is smaller than a core, and closes gaps of that size. */
#include "tidy.h"

#include "domains/periodic_balls.h"

#include <stdlib.h>
#include <string.h>

/* In d, the largest distance within a chain that is no line. */
#define WITHIN_A_NODE 2.0
#define SMALLEST_LOOP 2.6
/* A few hot atoms that fit the other stacking make such loops. */
#define SMALLEST_PARTIAL_LOOP 4.5
#define SMALLEST_RING 3.6 /* of those, where they split a line and join it again */
#define SHORTEST_LINE 3.0
enum { LONGEST_SMALL_CHAIN = 32 };
#define WIDEST_GAP 3.0    /* in d */
#define FURTHEST_MOVE 1.5 /* in d, of a node ... */
#define NODE_INERTIA 0.1  /* ... which this holds where its lines are nearly parallel */

static void remove_crossing(const mwm_network *n, size_t crossing) {
    n->gone[crossing] = true;
    for (uint32_t end = 2 * (uint32_t)crossing; end < 2 * crossing + 2; end++) {
        uint32_t before = end;
        while (n->ends[before].next != end) before = n->ends[before].next;
        mwm_swap_nexts(n, before, end);
    }
}

/* Nodes beyond a surface take the atoms below it, so a line would stick out. */
static void trim_free_ends(const mwm_network *n) {
    for (uint32_t first = 0; first < 2 * n->count; first++)
        for (uint32_t end = first;
             !n->gone[end / 2] && n->crossings[end / 2].outside && mwm_is_alone(n, end);) {
            const uint32_t next = n->ends[end ^ 1].next;
            remove_crossing(n, end / 2);
            end = next;
        }
}

static void move_vertex(const mwm_network *n, uint32_t end, double part, const double by[3]) {
    uint32_t at = end;
    do {
        mwm_add_scaled(n->ends[at].lead, part, by);
        at = n->ends[at].next;
    } while (at != end);
}

/* Makes one of two vertices, this part of the way across from the first. */
static void draw_together(const mwm_network *n, uint32_t a, uint32_t b, double part,
                          const double across[3]) {
    move_vertex(n, a, part, across);
    move_vertex(n, b, part - 1, across);
    mwm_swap_nexts(n, a, b);
}

static bool fits_within(const mwm_chain *chain, double size) {
    mwm_vector *points = chain->points.items;
    if (chain->points.count > LONGEST_SMALL_CHAIN) return false;
    for (size_t k = 0; k < chain->points.count; k++)
        for (size_t m = 0; m < k; m++)
            if (mwm_square_distance(points[k], points[m]) > size * size) return false;
    return true;
}

static bool is_shockley(const mwm_network *n, uint32_t end) {
    return fabs(mwm_norm(n->crossings[end / 2].burgers) - mwm_structure_at(n, end)->partial) <
           MWM_EXACTLY;
}

/* Follows the Shockley partial that leaves by an end to its next vertex, and moves `at` along.
 * False if it is another line, or strays this far from 0. */
static bool follow_partial(const mwm_network *n, uint32_t *end, double at[3], double limit) {
    for (int k = 0; k < LONGEST_SMALL_CHAIN && is_shockley(n, *end); k++) {
        mwm_add_scaled(at, -1, n->ends[*end].lead);
        if (mwm_norm(at) > limit) break;
        *end ^= 1;
        mwm_add_scaled(at, 1, n->ends[*end].lead);
        if (!mwm_passes_through(n, *end)) return true;
        *end = n->ends[*end].next;
    }
    return false;
}

/* Whether so many partials lead from an end's vertex, `at` from another, back to that. */
/* NOLINTNEXTLINE(misc-no-recursion): it goes two deep. */
static bool leads_back(const mwm_network *n, uint32_t end, const double at[3], double limit,
                       int partials) {
    for (uint32_t way = n->ends[end].next; way != end; way = n->ends[way].next) {
        double there[3] = {at[0], at[1], at[2]};
        uint32_t last = way;
        if (follow_partial(n, &last, there, limit) &&
            (mwm_norm(there) < 1e-6 * limit ||
             (partials > 1 && leads_back(n, last, there, limit, partials - 1))))
            return true;
    }
    return false;
}

/* Draws a small chain's two vertices together, which keeps the sums of b. Returns whether it did.
 */
static bool contract(const mwm_network *n, const mwm_chain *chain, double scale) {
    const uint32_t *entries = chain->entries.items;
    const uint32_t first = entries[0], last = entries[chain->entries.count - 1] ^ 1;
    mwm_vector *points = chain->points.items;
    double across[3];
    mwm_subtract(points[chain->points.count - 1], points[0], across);
    const int starting = mwm_count_ends(n, first, last) - 1,
              ending = mwm_count_ends(n, last, first) - 1;
    const bool closes = starting < 0;
    /* One that closes through a periodic boundary has no end, however thin the cell. */
    if (closes && mwm_norm(across) > 0.1 * n->spacing) return false;
    const bool is_free = !mwm_is_balanced(n, first) && !mwm_is_balanced(n, last);
    const bool is_partial = mwm_norm(n->crossings[first / 2].burgers) <
                            mwm_structure_at(n, first)->partial + MWM_EXACTLY;
    const double loop = is_partial ? SMALLEST_PARTIAL_LOOP : SMALLEST_LOOP,
                 size = closes    ? loop
                        : is_free ? SHORTEST_LINE
                                  : WITHIN_A_NODE;
    const double ring = scale * SMALLEST_RING * n->spacing;
    if (!fits_within(chain, scale * size * n->spacing) &&
        !(is_shockley(n, first) && fits_within(chain, ring) &&
          leads_back(n, last, across, ring, 2)))
        return false;
    if (!closes && starting + ending > 0)
        draw_together(n, first, last, (double)ending / (starting + ending), across);
    for (size_t k = 0; k < chain->entries.count; k++) remove_crossing(n, entries[k] / 2);
    return true;
}

/* The smallest first. */
static bool contract_small_chains(const mwm_network *n) {
    enum { STAGES = 3 };
    mwm_chain chain = {0};
    bool traced = true, changed = false;
    for (int stage = 1; traced && (stage <= STAGES || changed); stage++) {
        changed = false;
        for (size_t k = 0; traced && k < n->count; k++) {
            if (n->gone[k] || n->seen[k]) continue;
            traced = mwm_trace(n, k, &chain);
            changed |= traced && contract(n, &chain, mwm_min((double)stage / STAGES, 1));
        }
        memset(n->seen, 0, n->count * sizeof *n->seen);
    }
    mwm_chain_release(&chain);
    return traced;
}

/* One end of each vertex at which lines stop, and the vertices' places. */
static bool list_loose_ends(const mwm_network *n, mwm_indices *ends, mwm_vectors *places) {
    for (uint32_t end = 0; end < 2 * n->count; end++) {
        uint32_t least = n->ends[end].next;
        while (least > end) least = n->ends[least].next;
        if (n->gone[end / 2] || least < end || mwm_is_balanced(n, end)) continue;
        double place[3];
        mwm_place_of_vertex(n, end, place);
        if (!MWM_PUSH(ends, end) || !mwm_push_vector(places, place)) return false;
    }
    return true;
}

/* Joins two vertices if their b cancel. */
static bool bridge(const mwm_network *n, const mwm_cell *cell, uint32_t a, uint32_t b) {
    if (mwm_is_balanced(n, b)) return false;
    mwm_swap_nexts(n, a, b);
    const bool cancel = mwm_is_balanced(n, a);
    mwm_swap_nexts(n, a, b);
    if (!cancel) return false;
    double from[3], across[3];
    mwm_place_of_vertex(n, a, from);
    mwm_place_of_vertex(n, b, across);
    mwm_wrap(cell, from, across);
    mwm_subtract(across, from, across);
    draw_together(n, a, b, 0.5, across);
    return true;
}

static int by_distance(const void *first, const void *second) {
    const mwm_hit *a = first, *b = second;
    const bool level = fabs(a->square - b->square) < 1e-9 * a->square;
    return level ? MWM_ORDER(a->point, b->point) : MWM_ORDER(a->square, b->square);
}

/* Heat, or a few vacancies on a core, can leave a face or two open. */
static bool close_gaps(const mwm_network *n, const mwm_cell *cell) {
    mwm_indices loose = {0};
    mwm_vectors places = {0};
    mwm_periodic_balls balls = {0};
    const double gap = WIDEST_GAP * n->spacing;
    bool done = list_loose_ends(n, &loose, &places) &&
                (!loose.count ||
                 !mwm_periodic_balls_build(&balls, cell, loose.count, places.items[0], gap));
    const uint32_t *ends = loose.items;
    for (size_t k = 0; done && k < loose.count; k++) {
        if (mwm_is_balanced(n, ends[k])) continue;
        done = !mwm_periodic_ball(&balls, places.items[k], gap);
        MWM_SORT(&balls.hits, by_distance);
        const mwm_hit *hits = balls.hits.items;
        for (size_t m = 0; done && m < balls.hits.count; m++)
            if (hits[m].point != k && bridge(n, cell, ends[k], ends[hits[m].point])) break;
    }
    mwm_periodic_balls_release(&balls);
    MWM_CLEAR(&loose);
    MWM_CLEAR(&places);
    return done;
}

/* A point of the line that leaves by an end, from its vertex, and the line's direction there. That
 * is left at 0 if the line is too short to tell. */
static void find_tangent(const mwm_network *n, uint32_t end, double point[3], double along[3]) {
    enum { MOST = 9, FEWEST = 5 };
    double at[3] = {0}, points[MOST][3], halves[2][3] = {{0}};
    int count = 0;
    for (bool goes_on = true; goes_on && count < MOST; end = n->ends[end ^ 1].next) {
        mwm_add_scaled(at, -1, n->ends[end].lead);
        memcpy(points[count++], at, sizeof at);
        mwm_add_scaled(at, 1, n->ends[end ^ 1].lead);
        goes_on = mwm_passes_through(n, end ^ 1);
    }
    if (count < FEWEST) return;
    /* The first is bent towards the node. */
    for (int half = (count - 1) / 2, k = 0; k < 2 * half; k++)
        mwm_add_scaled(halves[k / half], 1.0 / half, points[1 + k]);
    memcpy(point, halves[0], sizeof at);
    mwm_subtract(halves[1], halves[0], along);
    mwm_make_unit(along);
}

/* Cores merge before their lines meet, so a node goes to where the tangents come nearest. */
static void find_meeting(const mwm_network *n, uint32_t end, double move[3]) {
    const mwm_matrix one = mwm_identity();
    mwm_matrix stiffness = mwm_scaled(&one, NODE_INERTIA);
    uint32_t other = end;
    do {
        double point[3] = {0}, along[3] = {0};
        find_tangent(n, other, point, along);
        mwm_matrix across = one;
        mwm_add_outer(&across, -1, along, along);
        mwm_add_matrix(&stiffness, &across);
        mwm_apply(&across, point, point);
        mwm_add_scaled(move, 1, point);
        other = n->ends[other].next;
    } while (other != end);
    stiffness = mwm_inverse(&stiffness);
    mwm_apply(&stiffness, move, move);
    const double beyond = mwm_norm(move) / (FURTHEST_MOVE * n->spacing);
    for (int d = 0; d < 3 && beyond > 1; d++) move[d] /= beyond;
}

static bool place_nodes(const mwm_network *n) {
    double (*moves)[3] = calloc(2 * n->count + 1, sizeof *moves);
    if (!moves) return false;
    for (uint32_t end = 0; end < 2 * n->count; end++)
        if (mwm_count_ends(n, end, end) > 2 && mwm_is_balanced(n, end))
            find_meeting(n, end, moves[end]);
    for (uint32_t end = 0; end < 2 * n->count; end++)
        mwm_add_scaled(n->ends[end].lead, 1, moves[end]);
    free((void *)moves);
    return true;
}

cspmwm_status mwm_tidy_network(const mwm_network *n, const mwm_cell *cell) {
    trim_free_ends(n);
    const bool done = contract_small_chains(n) && close_gaps(n, cell) && contract_small_chains(n) &&
                      place_nodes(n);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
