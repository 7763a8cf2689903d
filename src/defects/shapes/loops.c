/* Finds the sets of lines that close on themselves, and measures what they enclose.
 *
 * Their *dipole* is the sum of each b times the area that its line sweeps. That of a flat loop is
 * one b times one area, however its line has split. That of a tetrahedron has no direction. */
#include "loops.h"

#include "base/sets.h"

#define FLAT 0.8 /* the least share of a dipole that lies along a loop's normal */

typedef struct {
    int64_t tangle;
    const mwm_line *line;
} entry;

typedef struct {
    int ends;
    bool is_placed;
    double x[3]; /* of the image that hangs together with the rest */
} node;

typedef struct {
    const mwm_lines *lines;
    const mwm_cell *cell;
    node *nodes;
} job;

double mwm_main_direction(const mwm_matrix *rows, double direction[3]) {
    const mwm_matrix columns = mwm_transposed(rows), zero = {{{0}}};
    mwm_matrix power = mwm_product(&columns, rows);
    for (int round = 0; round < 6; round++) {
        power = mwm_scaled(&power, 1 / mwm_max(sqrt(mwm_square_gap(&power, &zero)), 1e-300));
        power = mwm_product(&power, &power);
    }
    double along[3];
    mwm_apply(&power, MWM_ASKEW, direction);
    mwm_make_unit(direction);
    mwm_apply(rows, direction, along);
    return mwm_dot(along, along) / mwm_max(mwm_square_gap(rows, &zero), 1e-300);
}

static const double *end_of(const job *j, const mwm_line *line, int end) {
    return j->lines->points + 3 * (line->first + (end ? line->count - 1 : 0));
}

/* Gives the nodes their places. False if a line ends freely, or a circuit goes round the cell. */
static bool is_closed(const job *j, const entry *first, const entry *last) {
    node *start = &j->nodes[first->line->ends[0]];
    start->is_placed = true;
    for (int d = 0; d < 3; d++) start->x[d] = end_of(j, first->line, 0)[d];
    for (const entry *e = first; e < last; e++)
        if (j->nodes[e->line->ends[0]].ends < 2 || j->nodes[e->line->ends[1]].ends < 2 ||
            !e->line->grain)
            return false;
    for (bool any = true; any;) {
        any = false;
        for (const entry *e = first; e < last; e++) {
            const int known = !j->nodes[e->line->ends[0]].is_placed;
            const node *from = &j->nodes[e->line->ends[known]];
            node *to = &j->nodes[e->line->ends[!known]];
            if (!from->is_placed) continue;
            double x[3];
            mwm_subtract(end_of(j, e->line, !known), end_of(j, e->line, known), x);
            mwm_add_scaled(x, 1, from->x);
            for (int d = 0; to->is_placed && d < j->cell->periodic; d++)
                if (fabs(mwm_dot(j->cell->inverse[d], x) - mwm_dot(j->cell->inverse[d], to->x)) >
                    0.5)
                    return false;
            for (int d = 0; !to->is_placed && d < 3; d++) to->x[d] = x[d];
            any |= !to->is_placed;
            to->is_placed = true;
        }
    }
    return true;
}

static void place_vertex(const job *j, const mwm_line *line, size_t k, const double origin[3],
                         double x[3]) {
    mwm_subtract(j->lines->points + 3 * (line->first + k), end_of(j, line, 0), x);
    mwm_add_scaled(x, 1, j->nodes[line->ends[0]].x);
    mwm_subtract(x, origin, x);
}

static mwm_loop measure(const job *j, const entry *first, const entry *last) {
    mwm_loop loop = {.line = first->line};
    const double *origin = j->nodes[first->line->ends[0]].x;
    mwm_matrix dipole = {{{0}}};
    double length = 0, of_rods = 0, from[3], to[3], area[3];
    for (const entry *e = first; e < last; e++) {
        for (size_t k = 1; k < e->line->count; k++) {
            place_vertex(j, e->line, k - 1, origin, from);
            place_vertex(j, e->line, k, origin, to);
            mwm_cross(from, to, area);
            mwm_add_outer(&dipole, 0.5, e->line->burgers, area);
            const double step = sqrt(mwm_square_distance(from, to));
            for (int d = 0; d < 3; d++) loop.center[d] += step * (from[d] + to[d]) / 2;
            length += step;
            of_rods += step * (e->line->family == CSPMWM_FAMILY_STAIR_ROD);
        }
        if (e->line->length > loop.line->length) loop.line = e->line;
    }
    for (int d = 0; d < 3; d++) loop.center[d] = origin[d] + loop.center[d] / length;
    const bool is_flat = mwm_main_direction(&dipole, loop.normal) >= FLAT;
    loop.shape = is_flat                ? CSPMWM_SHAPE_LOOP
                 : 2 * of_rods > length ? CSPMWM_SHAPE_TETRAHEDRON
                                        : CSPMWM_SHAPE_OTHER;
    for (int d = 0; !is_flat && d < 3; d++) loop.normal[d] = 0;
    mwm_apply(&dipole, loop.normal, loop.burgers);
    loop.has_several_vectors = last - first > 1;
    for (const entry *e = first; e < last; e++)
        for (size_t k = 0; k < e->line->count; k++) {
            place_vertex(j, e->line, k, loop.center, to);
            loop.radius = mwm_max(loop.radius, mwm_norm(to));
            loop.thickness = mwm_max(loop.thickness, fabs(mwm_dot(to, loop.normal)));
        }
    return loop;
}

static int by_tangle(const void *first, const void *second) {
    const entry *a = first, *b = second;
    return a->tangle != b->tangle ? MWM_ORDER(a->tangle, b->tangle) : MWM_ORDER(a->line, b->line);
}

bool mwm_find_loops(const mwm_lines *lines, const mwm_cell *cell, mwm_loops *loops) {
    const size_t count = 2 * lines->count + 1;
    const job j = {lines, cell, calloc(count, sizeof *j.nodes)};
    int64_t *parents = calloc(count, sizeof *parents);
    MWM_ARRAY(entry) entries = {0};
    bool done = j.nodes && parents;
    if (done) mwm_start_sets(parents, count);
    for (size_t row = 0; done && row < lines->count; row++) {
        const mwm_line *line = &lines->lines[row];
        mwm_unite(parents, line->ends[0], line->ends[1]);
        for (int k = 0; k < 2; k++) j.nodes[line->ends[k]].ends++;
    }
    for (size_t row = 0; done && row < lines->count; row++)
        done = MWM_PUSH(
            &entries, (entry){mwm_root_of(parents, lines->lines[row].ends[0]), &lines->lines[row]});
    MWM_SORT(&entries, by_tangle);
    for (size_t first = 0, last = 0; done && first < entries.count; first = last) {
        const entry *all = entries.items;
        while (last < entries.count && all[last].tangle == all[first].tangle) last++;
        if (is_closed(&j, all + first, all + last))
            done = MWM_PUSH(loops, measure(&j, all + first, all + last));
    }
    free(j.nodes);
    free(parents);
    MWM_CLEAR(&entries);
    return done;
}
