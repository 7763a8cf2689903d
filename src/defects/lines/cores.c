/* Shares the lines among the flagged atoms along them, and among their clusters. */
#include "cores.h"

#include "defects/clusters/cluster_sum.h"

#include <stdlib.h>

/* In d. A piece of line goes to the unnamed atoms within the first, in equal parts. If there are
 * none, as at the rim of a fault, it goes to the nearest flagged atom within the second. */
#define CORE 1.8
#define FURTHEST 3.5

typedef struct {
    size_t point;
    double square, length;
    uint32_t line;
} share;

/* among: the bits that an atom's mark must have. */
static bool hand_out(const mwm_scene *scene, const uint8_t *marks, unsigned among,
                     const mwm_piece *piece, const double place[3], mwm_array *around,
                     mwm_array *shares) {
    if (!mwm_ball(&scene->balls, place, CORE * scene->spacing, around)) return false;
    mwm_hit *hits = around->memory.data;
    size_t count = 0;
    for (size_t k = 0; k < around->count; k++)
        if ((marks[hits[k].point] & (among | MWM_KIND_BITS)) == (among | CSPMWM_KIND_OTHER))
            hits[count++] = hits[k];
    if (count == 0) {
        if (!mwm_ball(&scene->balls, place, FURTHEST * scene->spacing, around)) return false;
        hits = around->memory.data;
        for (size_t k = 0; k < around->count; k++) {
            const unsigned mark = marks[hits[k].point];
            if ((mark & among) != among || !(mark & MWM_KIND_BITS)) continue;
            if (!count || hits[k].square < hits[0].square) hits[0] = hits[k];
            count = 1;
        }
    }
    for (size_t k = 0; k < count; k++) {
        const share own = {hits[k].point, hits[k].square, piece->length / (double)count,
                           piece->line};
        if (!mwm_push(&shares[own.point >= scene->owned], &own, sizeof own)) return false;
    }
    return true;
}

/* For now, an atom's b holds the square of its distance from its line. */
static void take_shares(const mwm_array *shares, mwm_found_defects *out, uint32_t *line_of) {
    const share *all = shares->memory.data;
    for (size_t k = 0; k < shares->count; k++) {
        const size_t atom = all[k].point;
        out->lengths[atom] += all[k].length;
        if (out->kinds[atom] == CSPMWM_KIND_DISLOCATION && out->burgers[atom] <= all[k].square)
            continue;
        out->kinds[atom] = CSPMWM_KIND_DISLOCATION;
        out->burgers[atom] = all[k].square;
        line_of[atom] = all[k].line;
    }
}

static void set_burgers(const mwm_scene *scene, const mwm_line *lines, const mwm_array *shares,
                        mwm_found_defects *out, const uint32_t *line_of) {
    const share *all = shares->memory.data;
    const double a = scene->width * (mwm_is_hexagonal(scene->crystal) ? mwm_hcp_shell.spacing : 1);
    for (size_t k = 0; k < shares->count; k++)
        out->burgers[all[k].point] = mwm_norm(lines[line_of[all[k].point]].burgers) / a;
}

enum { PIECE = 256 };

typedef struct {
    const mwm_scene *scene;
    const uint8_t *marks;
    const mwm_network *network;
    const mwm_piece *pieces;
    /* The shares of each PIECE, so that threads leave their order as it is. */
    mwm_array *owned, *images;
    bool all_bear; /* no atom nearby has a kind without MWM_BEARS_LINES */
} job;

static cspmwm_status hand_out_pieces(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_array around = {0}, shares[2] = {0};
    bool handed = true;
    for (size_t k = begin; handed && k < end; k++) {
        const mwm_crossing *crossing = &j->network->crossings[k];
        if (j->network->gone[k] || crossing->rank != j->scene->halo.processes->rank) continue;
        double place[3] = {crossing->place[0], crossing->place[1], crossing->place[2]};
        mwm_add_scaled(place, 1, crossing->core);
        mwm_add_scaled(place, 1, j->pieces[k].move);
        /* The counts must know a core whatever is flagged, so the other atoms get a share of 0. */
        const mwm_piece empty = {.line = j->pieces[k].line};
        handed =
            hand_out(j->scene, j->marks, MWM_BEARS_LINES, &j->pieces[k], place, &around, shares) &&
            (j->all_bear || hand_out(j->scene, j->marks, 0, &empty, place, &around, shares));
    }
    j->owned[begin / PIECE] = shares[0];
    j->images[begin / PIECE] = shares[1];
    mwm_clear(&around);
    return handed ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

bool mwm_make_room_for_lines(mwm_found_defects *out, size_t owned) {
    out->burgers = calloc(owned + 1, sizeof *out->burgers);
    out->lengths = calloc(owned + 1, sizeof *out->lengths);
    return out->burgers && out->lengths;
}

cspmwm_status mwm_share_out_lines(const mwm_scene *scene, const uint8_t *marks,
                                  const mwm_network *network, const mwm_curves *curves,
                                  mwm_found_defects *out, uint32_t *line_of) {
    /* The last part is for those that have come from images. */
    const size_t parts = network->count / PIECE + 2;
    job j = {scene, marks, network, curves->pieces, calloc(2 * parts, sizeof *j.owned), NULL, true};
    if (!j.owned) return CSPMWM_ERROR_MEMORY;
    j.images = j.owned + parts;
    for (size_t point = 0; point < scene->system.count; point++)
        j.all_bear &= !(marks[point] & MWM_KIND_BITS) | !!(marks[point] & MWM_BEARS_LINES);
    const bool handed = !mwm_parallel(scene->threads, network->count, PIECE, hand_out_pieces, &j) &&
                        mwm_join_arrays(&j.owned[parts - 1], j.images, parts, sizeof(share)) &&
                        !mwm_halo_reply(&scene->halo, &j.owned[parts - 1], sizeof(share)) &&
                        mwm_make_room_for_lines(out, scene->owned);
    for (size_t k = 0; handed && k < parts; k++) take_shares(&j.owned[k], out, line_of);
    for (size_t k = 0; handed && k < parts; k++)
        set_burgers(scene, curves->lines.memory.data, &j.owned[k], out, line_of);
    for (size_t k = 0; k < 2 * parts; k++) mwm_clear(&j.owned[k]);
    free(j.owned);
    return handed ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* A line's length in one cluster. */
typedef struct {
    uint32_t row, line;
    double length;
} part;

static int by_row_and_line(const void *first, const void *second) {
    const part *a = first, *b = second;
    return a->row != b->row ? MWM_ORDER(a->row, b->row) : MWM_ORDER(a->line, b->line);
}

static void merge_parts(mwm_array *parts) {
    mwm_sort(parts, sizeof(part), by_row_and_line);
    part *all = parts->memory.data;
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
                                        const mwm_found_defects *out, const mwm_lines *lines,
                                        const uint32_t *line_of, mwm_array *table) {
    mwm_array parts = {0};
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = 0; !status && atom < owned; atom++) {
        if (out->rows[atom] < 0 || out->kinds[atom] != CSPMWM_KIND_DISLOCATION) continue;
        const part own = {(uint32_t)out->rows[atom], line_of[atom], out->lengths[atom]};
        if (!mwm_push(&parts, &own, sizeof own)) status = CSPMWM_ERROR_MEMORY;
    }
    merge_parts(&parts);
    if (!status) status = mwm_share(processes, &parts, sizeof(part));
    merge_parts(&parts);
    part *all = parts.memory.data;
    mwm_cluster_row *rows = table->memory.data;
    for (size_t first = 0, end = 0; !status && first < parts.count; first = end) {
        while (end < parts.count && all[end].row == all[first].row) end++;
        set_commonest(all + first, end - first, lines->lines, rows[all[first].row].cluster.burgers);
    }
    mwm_clear(&parts);
    return status;
}
