/* Joins the crossings where they share a cell. */
#include "network.h"

#include <stdlib.h>

static int by_face(const void *first, const void *second) {
    const mwm_crossing *a = first, *b = second;
    return mwm_compare_faces(a->cell, a->axis, b->cell, b->axis);
}

static void drop_repeats(mwm_crossings *crossings) {
    MWM_SORT(crossings, by_face);
    mwm_crossing *all = crossings->items;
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
    return mwm_compare_faces(a->cell, a->end, b->cell, b->end);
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
        if (!mwm_compare_faces(sorted[k - 1].cell, 0, sorted[k].cell, 0))
            mwm_swap_nexts(n, sorted[k - 1].end, sorted[k].end);
    free(sorted);
    return true;
}

bool mwm_is_balanced(const mwm_network *n, uint32_t end) {
    double sum[3] = {0}, all = 0, b[3];
    uint32_t other = end;
    do {
        const mwm_crossing *c = &n->crossings[other / 2];
        mwm_turn(c->orientation, c->burgers, b);
        const double per_d = 1 / mwm_structure_at(n, other)->spacing;
        mwm_add_scaled(sum, other % 2 ? -per_d : per_d, b);
        all += per_d * mwm_norm(b);
        other = n->ends[other].next;
    } while (other != end);
    /* The axes turn more around a long b. The shortest is a stair rod's, a third of d, unless all
     * are lattice vectors. */
    const mwm_definition *is = mwm_structure_at(n, end);
    const double shortest = is->partial > 0 ? 1.0 / 3 : mwm_norm(is->cell.row[0]) / is->spacing;
    return mwm_norm(sum) < mwm_min(0.113 + 0.025 * all * mwm_max(all, 2), 0.85 * shortest);
}

void mwm_place_of_vertex(const mwm_network *n, uint32_t end, double place[3]) {
    const mwm_crossing *c = &n->crossings[end / 2];
    for (int d = 0; d < 3; d++) place[d] = c->place[d] + c->core[d] + n->ends[end].lead[d];
}

bool mwm_trace(const mwm_network *n, size_t crossing, mwm_chain *chain) {
    const uint32_t own = 2 * (uint32_t)crossing;
    uint32_t first = own;
    chain->is_ring = false;
    while (!chain->is_ring && mwm_passes_through(n, first)) {
        first = n->ends[first].next ^ 1;
        chain->is_ring = first == own;
    }
    double at[3];
    mwm_place_of_vertex(n, first, at);
    chain->entries.count = chain->points.count = 0;
    if (!mwm_push_vector(&chain->points, at)) return false;
    for (uint32_t entry = first;; entry = n->ends[entry ^ 1].next) {
        n->seen[entry / 2] = true;
        mwm_add_scaled(at, -1, n->ends[entry].lead);
        if (!MWM_PUSH(&chain->entries, entry) || !mwm_push_vector(&chain->points, at)) return false;
        mwm_add_scaled(at, 1, n->ends[entry ^ 1].lead);
        if (n->ends[entry ^ 1].next == first || !mwm_passes_through(n, entry ^ 1))
            return mwm_push_vector(&chain->points, at);
    }
}

cspmwm_status mwm_network_build(mwm_network *n, const mwm_mesh *mesh, const mwm_crystal *crystal,
                                mwm_crossings *crossings) {
    drop_repeats(crossings);
    const size_t count = crossings->count;
    if (count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    *n = (mwm_network){crossings->items,
                       count,
                       crystal->frame->spacing,
                       crystal->fits->known,
                       calloc(2 * count + 1, sizeof *n->ends),
                       calloc(count + 1, sizeof *n->gone),
                       calloc(count + 1, sizeof *n->seen),
                       calloc(count + 1, sizeof *n->grains)};
    return n->ends && n->gone && n->seen && n->grains && form_vertices(n, mesh)
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

void mwm_network_release(mwm_network *n) {
    free(n->ends);
    free(n->gone);
    free(n->seen);
    free(n->grains);
    *n = (mwm_network){0};
}
