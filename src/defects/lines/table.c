/* Makes one table of the lines that the processes own. */
#include "table.h"

#include "tangles.h"

#include <stdlib.h>

/* On the way, each of the line's ends holds how many ends before it its node first came. */
typedef struct {
    int64_t cell[3]; /* of its lowest crossing */
    uint32_t axis;
    uint32_t arrival; /* its place among all, as they came */
    mwm_line line;
} row;
typedef MWM_ARRAY(row) line_rows;

static int by_face(const void *first, const void *second) {
    const row *a = first, *b = second;
    return mwm_compare_faces(a->cell, a->axis, b->cell, b->axis);
}

static row row_of(const mwm_network *network, const mwm_curves *curves, size_t line) {
    const mwm_crossing *c = mwm_lowest_crossing(network, curves, line);
    return (row){{c->cell[0], c->cell[1], c->cell[2]}, c->axis, 0, curves->lines.items[line]};
}

static bool list_owned(const mwm_network *network, const mwm_curves *curves, const bool *owned,
                       line_rows *rows, mwm_vectors *points) {
    int64_t *firsts =
        calloc(2 * curves->lines.count + 1, sizeof *firsts); /* of each node, plus one */
    bool done = firsts != NULL;
    for (size_t line = 0; done && line < curves->lines.count; line++) {
        if (!owned[line]) continue;
        row own = row_of(network, curves, line);
        for (int side = 0; side < 2; side++) {
            const int64_t here = 2 * (int64_t)rows->count + side + 1;
            int64_t *first = &firsts[own.line.ends[side]];
            if (!*first) *first = here;
            own.line.ends[side] = here - *first;
        }
        done = MWM_PUSH(rows, own) &&
               MWM_APPEND(points, curves->points.items + own.line.first, own.line.count);
    }
    free(firsts);
    return done;
}

static void put_in_order(line_rows *rows) {
    row *all = rows->items;
    for (size_t k = 0, first = 0; k < rows->count; first += all[k++].line.count) {
        all[k].arrival = (uint32_t)k;
        all[k].line.first = first;
    }
    MWM_SORT(rows, by_face);
}

static void renumber_segments(const mwm_network *network, const mwm_curves *curves,
                              const line_rows *rows, int rank) {
    const row *all = rows->items;
    for (size_t line = 0; rows->count && line < curves->lines.count; line++) {
        const row key = row_of(network, curves, line),
                  *found = bsearch(&key, all, rows->count, sizeof key, by_face);
        size_t count = 0;
        const uint32_t *entries = mwm_entries_of(curves, line, &count);
        for (size_t k = 0; found && k < count; k++)
            if (network->crossings[entries[k] / 2].rank == rank)
                curves->segments[entries[k] / 2].line = (uint32_t)(found - all);
    }
}

static bool take_over(const line_rows *rows, const mwm_vectors *points, mwm_curves *curves) {
    int64_t *nodes = calloc(2 * rows->count + 1, sizeof *nodes), next = 0; /* by arrival */
    bool done = nodes != NULL;
    curves->lines.count = curves->points.count = 0;
    for (size_t k = 0; done && k < rows->count; k++) {
        row own = rows->items[k];
        for (int side = 0; side < 2; side++) {
            int64_t *node = &nodes[2 * (size_t)own.arrival + (size_t)side];
            own.line.ends[side] = *node = own.line.ends[side] ? node[-own.line.ends[side]] : next++;
        }
        /* NOLINTNEXTLINE(clang-analyzer-core.NullPointerArithm): each line has points. */
        mwm_vector *from = points->items + own.line.first;
        own.line.first = curves->points.count;
        done =
            MWM_PUSH(&curves->lines, own.line) && MWM_APPEND(&curves->points, from, own.line.count);
    }
    free(nodes);
    return done;
}

cspmwm_status mwm_share_lines(const mwm_processes *processes, const mwm_network *network,
                              const bool *owned, mwm_curves *curves) {
    line_rows rows = {0};
    mwm_vectors points = {0};
    bool done = list_owned(network, curves, owned, &rows, &points) &&
                !MWM_SHARE(processes, &rows) && !(rows.count && MWM_SHARE(processes, &points));
    if (done) {
        put_in_order(&rows);
        renumber_segments(network, curves, &rows, processes->rank);
        done = take_over(&rows, &points, curves);
    }
    MWM_CLEAR(&rows);
    MWM_CLEAR(&points);
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
