/* Shares the lines among the flagged atoms along them, and among their clusters. */
#include "cores.h"

#include <stdlib.h>

/* In d. A segment goes to the unnamed atoms within the first, in equal parts. If there are
 * none, as at the rim of a fault, it goes to the nearest flagged atom within the second. */
#define CORE 1.8
#define FURTHEST 3.5

typedef struct {
    size_t point;
    double square, length;
    uint32_t line;
} share;
typedef MWM_ARRAY(share) share_list;

/* among: the bits that an atom's mark must have. */
static bool hand_out(const mwm_frame *frame, const uint8_t *marks, unsigned among,
                     const mwm_segment *segment, const double place[3], mwm_hits *around,
                     share_list *shares) {
    if (!mwm_ball(&frame->balls, place, CORE * frame->spacing, around)) return false;
    mwm_hit *hits = around->items;
    size_t count = 0;
    for (size_t k = 0; k < around->count; k++)
        if ((marks[hits[k].point] & (among | MWM_KIND_BITS)) == (among | CSPMWM_KIND_OTHER))
            hits[count++] = hits[k];
    if (count == 0) {
        if (!mwm_ball(&frame->balls, place, FURTHEST * frame->spacing, around)) return false;
        hits = around->items;
        for (size_t k = 0; k < around->count; k++) {
            const unsigned mark = marks[hits[k].point];
            if ((mark & among) != among || !(mark & MWM_KIND_BITS)) continue;
            if (!count || hits[k].square < hits[0].square) hits[0] = hits[k];
            count = 1;
        }
    }
    for (size_t k = 0; k < count; k++) {
        const share own = {hits[k].point, hits[k].square, segment->length / (double)count,
                           segment->line};
        if (!MWM_PUSH(&shares[own.point >= frame->owned], own)) return false;
    }
    return true;
}

/* squares: of each atom's distance from its line so far. */
static void take_shares(const mwm_crystal *crystal, const mwm_line *lines, const share_list *shares,
                        double *squares, mwm_cores *cores) {
    for (const share *s = shares->items; s < shares->items + shares->count; s++) {
        cores->lengths[s->point] += s->length;
        if (cores->lines[s->point] && squares[s->point] <= s->square) continue;
        squares[s->point] = s->square;
        cores->lines[s->point] = s->line + 1;
        const mwm_line *line = &lines[s->line];
        const double a =
            crystal->fits->known->all[line->phase]->is.constant *
            mwm_norm((double[3]){line->axes[0][0], line->axes[1][0], line->axes[2][0]});
        cores->burgers[s->point] = mwm_norm(line->burgers) / a;
    }
}

enum { PIECE = 256 };

typedef struct {
    const mwm_frame *frame;
    const uint8_t *marks;
    const mwm_network *network;
    const mwm_segment *segments;
    /* The shares of each PIECE, so that threads leave their order as it is. */
    share_list *owned, *images;
    bool all_bear; /* no atom nearby has a kind without MWM_BEARS_LINES */
} job;

static cspmwm_status hand_out_segments(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_hits around = {0};
    share_list shares[2] = {0};
    bool handed = true;
    for (size_t k = begin; handed && k < end; k++) {
        const mwm_crossing *crossing = &j->network->crossings[k];
        if (j->network->gone[k] || crossing->rank != j->frame->halo.processes->rank) continue;
        double place[3] = {crossing->place[0], crossing->place[1], crossing->place[2]};
        mwm_add_scaled(place, 1, crossing->core);
        mwm_add_scaled(place, 1, j->segments[k].move);
        /* The counts must know a core whatever is flagged, so the other atoms get a share of 0. */
        const mwm_segment empty = {.line = j->segments[k].line};
        handed = hand_out(j->frame, j->marks, MWM_BEARS_LINES, &j->segments[k], place, &around,
                          shares) &&
                 (j->all_bear || hand_out(j->frame, j->marks, 0, &empty, place, &around, shares));
    }
    j->owned[begin / PIECE] = shares[0];
    j->images[begin / PIECE] = shares[1];
    MWM_CLEAR(&around);
    return handed ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_share_out_lines(const mwm_marked_crystal *marked, const mwm_network *network,
                                  const mwm_curves *curves, mwm_cores *cores) {
    const mwm_frame *frame = marked->crystal->frame;
    const uint8_t *marks = marked->marks;
    /* The last part is for those that have come from images. */
    const size_t parts = network->count / PIECE + 2, room = frame->owned + 1;
    job j = {frame, marks, network, curves->segments, calloc(2 * parts, sizeof *j.owned),
             NULL,  true};
    if (!j.owned) return CSPMWM_ERROR_MEMORY;
    j.images = j.owned + parts;
    for (size_t point = 0; point < frame->system.count; point++)
        j.all_bear &= !(marks[point] & MWM_KIND_BITS) | !!(marks[point] & MWM_BEARS_LINES);
    *cores = (mwm_cores){calloc(room, sizeof *cores->lines), calloc(room, sizeof *cores->burgers),
                         calloc(room, sizeof *cores->lengths)};
    double *squares = malloc(room * sizeof *squares);
    bool handed = cores->lines && cores->burgers && cores->lengths && squares &&
                  !mwm_parallel(frame->threads, network->count, PIECE, hand_out_segments, &j);
    for (size_t k = 0; k < parts; k++) handed &= MWM_ABSORB(&j.owned[parts - 1], &j.images[k]);
    handed = handed && !MWM_HALO_REPLY(&frame->halo, &j.owned[parts - 1]);
    for (size_t k = 0; k < parts; k++) {
        if (handed) take_shares(marked->crystal, curves->lines.items, &j.owned[k], squares, cores);
        MWM_CLEAR(&j.owned[k]);
    }
    free(j.owned);
    free(squares);
    return handed ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* A line's length in one cluster. */
typedef struct {
    uint32_t row, line;
    double length;
} part;
typedef MWM_ARRAY(part) part_list;

static int by_row_and_line(const void *first, const void *second) {
    const part *a = first, *b = second;
    return a->row != b->row ? MWM_ORDER(a->row, b->row) : MWM_ORDER(a->line, b->line);
}

static void merge_parts(part_list *parts) {
    MWM_SORT(parts, by_row_and_line);
    part *all = parts->items;
    size_t kept = 0;
    for (size_t k = 0; k < parts->count; k++)
        if (kept && !by_row_and_line(&all[kept - 1], &all[k]))
            all[kept - 1].length += all[k].length;
        else
            all[kept++] = all[k];
    parts->count = kept;
}

static bool are_alike(const double a[3], const double b[3]) {
    return mwm_dot(a, a) + mwm_dot(b, b) - 2 * fabs(mwm_dot(a, b)) < 0.05 * mwm_dot(a, a);
}

/* Uses up one cluster's parts. The sign makes the first nearly largest component positive. */
static void set_commonest(part *parts, size_t count, const mwm_line *lines, double burgers[3]) {
    size_t kinds = 0, best = 0;
    for (size_t k = 0; k < count; k++) {
        size_t like = 0;
        while (like < kinds &&
               !are_alike(lines[parts[like].line].burgers, lines[parts[k].line].burgers))
            like++;
        if (like == kinds)
            parts[kinds++] = parts[k];
        else
            parts[like].length += parts[k].length;
    }
    for (size_t k = 1; k < kinds; k++)
        if (parts[k].length > parts[best].length * (1 + 1e-5)) best = k;
    const double *b = lines[parts[best].line].burgers;
    const double large = 0.8 * mwm_max(fabs(b[0]), mwm_max(fabs(b[1]), fabs(b[2])));
    mwm_add_scaled(burgers, copysign(1, b[fabs(b[0]) > large ? 0 : fabs(b[1]) > large ? 1 : 2]), b);
}

cspmwm_status mwm_give_clusters_burgers(const mwm_processes *processes, size_t owned,
                                        const mwm_cores *cores, const mwm_lines *lines,
                                        mwm_listed_clusters *clusters) {
    part_list parts = {0};
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = 0; !status && atom < owned; atom++) {
        if (!cores->lines[atom] || clusters->rows[atom] < 0) continue;
        const part own = {(uint32_t)clusters->rows[atom], cores->lines[atom] - 1,
                          cores->lengths[atom]};
        if (!MWM_PUSH(&parts, own)) status = CSPMWM_ERROR_MEMORY;
    }
    merge_parts(&parts);
    if (!status) status = MWM_SHARE(processes, &parts);
    merge_parts(&parts);
    part *all = parts.items;
    mwm_cluster_row *rows = clusters->table.items;
    for (size_t first = 0, end = 0; !status && first < parts.count; first = end) {
        while (end < parts.count && all[end].row == all[first].row) end++;
        set_commonest(all + first, end - first, lines->lines, rows[all[first].row].cluster.burgers);
    }
    MWM_CLEAR(&parts);
    return status;
}
