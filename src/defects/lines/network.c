/* Joins the crossings where they share a cell, and clears away what is smaller than a core. */
#include "network.h"

#include <stdlib.h>
#include <string.h>

/* In d, the largest distance within a chain that is no line. */
#define WITHIN_A_NODE 2.0
#define SMALLEST_LOOP 2.6
#define SHORTEST_LINE 3.0
#define NODE_INERTIA 0.1
#define FURTHEST_MOVE 1.5
enum { LONGEST_SMALL_CHAIN = 32 };

static int compare_cells(const int64_t a[3], const int64_t b[3]) {
    const int k = a[2] != b[2] ? 2 : a[1] != b[1];
    return MWM_ORDER(a[k], b[k]);
}

static int by_face(const void *first, const void *second) {
    const mwm_crossing *a = first, *b = second;
    const int order = compare_cells(a->cell, b->cell);
    return order ? order : MWM_ORDER(a->axis, b->axis);
}

static void drop_repeats(mwm_array *crossings) {
    mwm_sort(crossings, sizeof(mwm_crossing), by_face);
    mwm_crossing *all = crossings->memory.data;
    size_t kept = 0;
    for (size_t k = 0; k < crossings->count; k++) {
        const bool repeats = kept && !by_face(&all[kept - 1], &all[k]);
        if (!repeats || all[k].rank < all[kept - 1].rank) all[repeats ? kept - 1 : kept++] = all[k];
    }
    crossings->count = kept;
}

typedef struct {
    int64_t cell[3];
    uint32_t end;
} end_in_cell;

static int by_cell(const void *first, const void *second) {
    const end_in_cell *a = first, *b = second;
    const int order = compare_cells(a->cell, b->cell);
    return order ? order : MWM_ORDER(a->end, b->end);
}

/* Joins two rings, or parts one. */
static void swap_nexts(const mwm_network *n, uint32_t a, uint32_t b) {
    const uint32_t next = n->ends[a].next;
    n->ends[a].next = n->ends[b].next;
    n->ends[b].next = next;
}

static bool form_vertices(const mwm_network *n, const mwm_mesh *mesh) {
    end_in_cell *sorted = malloc((2 * n->count + 1) * sizeof *sorted);
    if (!sorted) return false;
    for (uint32_t end = 0; end < 2 * n->count; end++) {
        const mwm_crossing *c = &n->crossings[end / 2];
        sorted[end] = (end_in_cell){{c->cell[0], c->cell[1], c->cell[2]}, end};
        if (end % 2 == 0)
            sorted[end].cell[c->axis] = mwm_mesh_wrapped(mesh, c->axis, c->cell[c->axis] - 1);
        n->ends[end] = (mwm_end){.next = end};
        mwm_add_scaled(n->ends[end].lead, end % 2 ? 0.5 : -0.5, mesh->steps.row[c->axis]);
        mwm_add_scaled(n->ends[end].lead, -1, c->core);
    }
    qsort(sorted, 2 * n->count, sizeof *sorted, by_cell);
    for (size_t k = 1; k < 2 * n->count; k++)
        if (!compare_cells(sorted[k - 1].cell, sorted[k].cell))
            swap_nexts(n, sorted[k - 1].end, sorted[k].end);
    free(sorted);
    return true;
}

bool mwm_is_balanced(const mwm_network *n, uint32_t end) {
    double sum[3] = {0}, all = 0, b[3];
    uint32_t other = end;
    do {
        const mwm_crossing *c = &n->crossings[other / 2];
        mwm_apply(&c->axes, c->burgers, b);
        mwm_add_scaled(sum, other % 2 ? -1 : 1, b);
        all += mwm_norm(b);
        other = n->ends[other].next;
    } while (other != end);
    /* The shortest b, that of a stair rod, is 0.236. */
    return mwm_norm(sum) < mwm_min(0.08 + 0.05 * all, 0.2);
}

static bool is_alone(const mwm_network *n, uint32_t end) { return n->ends[end].next == end; }

static bool passes_through(const mwm_network *n, uint32_t end) {
    return !is_alone(n, end) && n->ends[n->ends[end].next].next == end && mwm_is_balanced(n, end);
}

bool mwm_trace(const mwm_network *n, size_t crossing, mwm_chain *chain) {
    const uint32_t own = 2 * (uint32_t)crossing;
    uint32_t first = own;
    chain->is_ring = false;
    while (!chain->is_ring && passes_through(n, first)) {
        first = n->ends[first].next ^ 1;
        chain->is_ring = first == own;
    }
    double at[3];
    memcpy(at, n->crossings[first / 2].place, sizeof at);
    mwm_add_scaled(at, 1, n->crossings[first / 2].core);
    mwm_add_scaled(at, 1, n->ends[first].lead);
    chain->entries.count = chain->points.count = 0;
    if (!mwm_push(&chain->points, at, sizeof at)) return false;
    for (uint32_t entry = first;; entry = n->ends[entry ^ 1].next) {
        n->seen[entry / 2] = true;
        mwm_add_scaled(at, -1, n->ends[entry].lead);
        if (!mwm_push(&chain->entries, &entry, sizeof entry) ||
            !mwm_push(&chain->points, at, sizeof at))
            return false;
        mwm_add_scaled(at, 1, n->ends[entry ^ 1].lead);
        if (n->ends[entry ^ 1].next == first || !passes_through(n, entry ^ 1))
            return mwm_push(&chain->points, at, sizeof at);
    }
}

static void remove_crossing(const mwm_network *n, size_t crossing) {
    n->gone[crossing] = true;
    for (uint32_t end = 2 * (uint32_t)crossing; end < 2 * crossing + 2; end++) {
        uint32_t before = end;
        while (n->ends[before].next != end) before = n->ends[before].next;
        swap_nexts(n, before, end);
    }
}

/* Nodes beyond a surface take the atoms below it, so a line would stick out. */
static void trim_free_ends(const mwm_network *n) {
    for (uint32_t first = 0; first < 2 * n->count; first++)
        for (uint32_t end = first;
             !n->gone[end / 2] && n->crossings[end / 2].outside && is_alone(n, end);) {
            const uint32_t next = n->ends[end ^ 1].next;
            remove_crossing(n, end / 2);
            end = next;
        }
}

/* The number of ends at a vertex, or 0 if `other` is among them. */
static int count_ends(const mwm_network *n, uint32_t end, uint32_t other) {
    int count = 1;
    for (uint32_t at = n->ends[end].next; at != end; at = n->ends[at].next, count++)
        if (at == other) return 0;
    return count;
}

static void move_vertex(const mwm_network *n, uint32_t end, double part, const double by[3]) {
    for (uint32_t at = n->ends[end].next; at != end; at = n->ends[at].next)
        mwm_add_scaled(n->ends[at].lead, part, by);
}

static bool fits_within(const mwm_chain *chain, double size) {
    const double (*points)[3] = chain->points.memory.data;
    if (chain->points.count > LONGEST_SMALL_CHAIN) return false;
    for (size_t k = 0; k < chain->points.count; k++)
        for (size_t m = 0; m < k; m++)
            if (mwm_square_distance(points[k], points[m]) > size * size) return false;
    return true;
}

/* Draws a small chain's two vertices together, which keeps the sums of b. Returns whether it did.
 */
static bool contract(const mwm_network *n, const mwm_chain *chain, double scale) {
    const uint32_t *entries = chain->entries.memory.data;
    const uint32_t first = entries[0], last = entries[chain->entries.count - 1] ^ 1;
    const double (*points)[3] = chain->points.memory.data;
    double across[3];
    mwm_subtract(points[chain->points.count - 1], points[0], across);
    const int starting = count_ends(n, first, last) - 1, ending = count_ends(n, last, first) - 1;
    const bool closes = starting < 0;
    /* One that closes through a periodic boundary has no end, however thin the cell. */
    if (closes && mwm_norm(across) > 0.1 * n->spacing) return false;
    const bool is_free = !mwm_is_balanced(n, first) && !mwm_is_balanced(n, last);
    const double size = closes ? SMALLEST_LOOP : is_free ? SHORTEST_LINE : WITHIN_A_NODE;
    if (!fits_within(chain, scale * size * n->spacing)) return false;
    if (!closes && starting + ending > 0) {
        const double part = (double)ending / (starting + ending);
        move_vertex(n, first, part, across);
        move_vertex(n, last, part - 1, across);
        swap_nexts(n, first, last);
    }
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

/* A point of the line that leaves by an end, from its vertex, and the line's direction there. That
 * is left at 0 if the line is too short to tell. */
static void find_tangent(const mwm_network *n, uint32_t end, double point[3], double along[3]) {
    enum { SKIPPED = 1, HALF = 4 };
    double at[3] = {0}, halves[2][3] = {{0}};
    for (int k = 0; k < SKIPPED + 2 * HALF; k++, end = n->ends[end ^ 1].next) {
        mwm_add_scaled(at, -1, n->ends[end].lead);
        if (k >= SKIPPED) mwm_add_scaled(halves[(k - SKIPPED) / HALF], 1.0 / HALF, at);
        mwm_add_scaled(at, 1, n->ends[end ^ 1].lead);
        if (k + 1 < SKIPPED + 2 * HALF && !passes_through(n, end ^ 1)) return;
    }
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
        if (count_ends(n, end, end) > 2 && mwm_is_balanced(n, end)) find_meeting(n, end, moves[end]);
    for (uint32_t end = 0; end < 2 * n->count; end++) mwm_add_scaled(n->ends[end].lead, 1, moves[end]);
    free((void *)moves);
    return true;
}

cspmwm_status mwm_network_build(mwm_network *n, const mwm_mesh *mesh, double spacing,
                                mwm_array *crossings) {
    drop_repeats(crossings);
    const size_t count = crossings->count;
    if (count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    *n = (mwm_network){crossings->memory.data,
                       count,
                       spacing,
                       calloc(2 * count + 1, sizeof *n->ends),
                       calloc(count + 1, sizeof *n->gone),
                       calloc(count + 1, sizeof *n->seen)};
    if (!n->ends || !n->gone || !n->seen || !form_vertices(n, mesh)) return CSPMWM_ERROR_MEMORY;
    trim_free_ends(n);
    return contract_small_chains(n) && place_nodes(n) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

void mwm_network_release(mwm_network *n) {
    free(n->ends);
    free(n->gone);
    free(n->seen);
    *n = (mwm_network){0};
}
