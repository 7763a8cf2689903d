/* Gives saved records to the atoms that they belong to.
 *
 * Commands may have moved, renumbered, deleted or added atoms since the records were saved. An atom
 * is known by its ID if it is still at the record's place, apart from a move that all atoms share.
 * Otherwise it is known by its place, if every atom is at the place of a record. */
#include "adoption.h"

#include "defects/clusters/flags.h"
#include "domains/periodic_balls.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

/* In spacings. No two atoms are ever as near as the second, so no other can have taken the ID. */
#define SAME_PLACE 1e-3
#define OWN_PLACE 0.3
#define TURN 6.283185307179586

typedef struct {
    int64_t id;
    size_t atom;
} entry;

typedef struct {
    const mwm_division *division;
    const mwm_atoms *atoms;
    mwm_reader saved;
    double spacing;
    const uint8_t **found; /* where each atom's record starts, or NULL */
} job;

static int by_id(const void *a, const void *b) {
    return MWM_ORDER(((const entry *)a)->id, ((const entry *)b)->id);
}

static mwm_record record_for(const job *j, size_t atom) {
    return mwm_get_record(&(mwm_reader){j->found[atom], j->saved.end, false});
}

/* highest: the largest ID that was saved. */
static cspmwm_status find_by_id(const job *j, double *highest) {
    const size_t count = j->atoms->count;
    entry *entries = malloc((count + 1) * sizeof *entries);
    if (!entries) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < count; atom++)
        entries[atom] = (entry){mwm_id_of(j->atoms, atom), atom};
    qsort(entries, count, sizeof *entries, by_id);
    for (mwm_reader reader = j->saved; reader.next < reader.end && !reader.failed;) {
        const uint8_t *start = reader.next;
        const entry key = {mwm_get_record(&reader).id, 0},
                    *own = bsearch(&key, entries, count, sizeof key, by_id);
        if (own && !j->found[own->atom]) j->found[own->atom] = start;
        *highest = mwm_max(*highest, (double)key.id);
    }
    free(entries);
    mwm_max_over(&j->division->processes, highest, 1);
    return CSPMWM_OK;
}

/* In cell coordinates. */
static void move_of(const job *j, size_t atom, double move[3]) {
    mwm_cell_coordinates(&j->division->cell, j->atoms->positions + 3 * atom, move);
    mwm_subtract(move, j->division->origin, move);
    mwm_subtract(move, record_for(j, atom).place, move);
}

/* Along a periodic edge the moves are angles, so that their mean does not depend on the images. */
static void find_common_move(const job *j, double common[3]) {
    const int periodic = j->division->cell.periodic;
    double sums[3][2] = {{0}}, move[3];
    for (size_t atom = 0; atom < j->atoms->count; atom++) {
        if (!j->found[atom]) continue;
        move_of(j, atom, move);
        for (int d = 0; d < 3; d++) {
            sums[d][0] += d < periodic ? sin(TURN * move[d]) : move[d];
            sums[d][1] += d < periodic ? cos(TURN * move[d]) : 1;
        }
    }
    for (int d = 0; d < 3; d++) {
        mwm_sum_over(&j->division->processes, sums[d], 2);
        common[d] = d < periodic ? atan2(sums[d][0], sums[d][1]) / TURN
                                 : sums[d][0] / mwm_max(sums[d][1], 1);
    }
}

/* An atom with no record is new only if its ID is above the highest. */
static bool ids_are_kept(const job *j, double highest) {
    const mwm_cell *cell = &j->division->cell;
    double common[3], move[3], strays = 0;
    find_common_move(j, common);
    for (size_t atom = 0; atom < j->atoms->count; atom++) {
        if (!j->found[atom]) {
            strays += (double)mwm_id_of(j->atoms, atom) <= highest;
            continue;
        }
        move_of(j, atom, move);
        mwm_subtract(move, common, move);
        for (int d = 0; d < cell->periodic; d++) move[d] -= round(move[d]);
        mwm_cell_shift(cell, (const double[3]){0}, move, move);
        strays += !(mwm_norm(move) < OWN_PLACE * j->spacing);
    }
    mwm_sum_over(&j->division->processes, &strays, 1);
    return strays == 0;
}

static cspmwm_status find_by_place(const job *j, bool *all_found) {
    const mwm_cell *cell = &j->division->cell;
    const size_t count = j->atoms->count;
    mwm_points points = {0};
    mwm_periodic_balls balls = {0};
    memset((void *)j->found, 0, count * sizeof *j->found);
    cspmwm_status status = mwm_points_copy(&points, count, j->atoms->positions, NULL, 1);
    if (!status)
        status = mwm_periodic_balls_build(&balls, cell, count, points.positions, j->spacing);
    for (mwm_reader reader = j->saved; !status && reader.next < reader.end && !reader.failed;) {
        const uint8_t *start = reader.next;
        mwm_record record = mwm_get_record(&reader);
        double x[3];
        mwm_cell_shift(cell, (const double[3]){0}, record.place, x);
        const double rounding = mwm_min(FLT_EPSILON * mwm_norm(x), OWN_PLACE * j->spacing);
        mwm_cell_shift(cell, x, j->division->origin, x);
        status = mwm_periodic_ball(&balls, x, SAME_PLACE * j->spacing + rounding);
        const mwm_hit *hit = balls.hits.items;
        if (!status && balls.hits.count == 1 && !j->found[hit->point]) j->found[hit->point] = start;
    }
    mwm_periodic_balls_release(&balls);
    mwm_points_release(&points);
    double missing = 0;
    for (size_t atom = 0; atom < count; atom++) missing += !j->found[atom];
    if (!status) mwm_sum_over(&j->division->processes, &missing, 1);
    *all_found = missing == 0;
    return status;
}

cspmwm_status mwm_adopt_records(const mwm_division *division, mwm_reader saved, bool partial,
                                double spacing, mwm_records *records, bool *adopted) {
    const double *edges = division->domain.shape.edges;
    const double mean = cbrt(edges[0] * edges[4] * edges[8] / mwm_max(division->domain.atoms, 1));
    /* Vacuum makes the mean too large. The saved one may be 0, or from quite another cell. */
    const double scale = spacing > 0 ? mwm_max(mwm_min(spacing, mean), 1e-3 * mean) : mean;
    const size_t count = records->atoms.count;
    const job j = {division, &records->atoms, saved, scale,
                   (const uint8_t **)calloc(count + 1, sizeof *j.found)};
    double highest = 0;
    cspmwm_status status = j.found ? find_by_id(&j, &highest) : CSPMWM_ERROR_MEMORY;
    *adopted = !status && ids_are_kept(&j, partial ? 0 : highest);
    if (!status && !*adopted) status = find_by_place(&j, adopted);
    /* Where only the defects were saved, all that is known of the others is that they are none. */
    const mwm_record no_defect = {.values[MWM_OUTPUTS] = MWM_NO_ANSWER};
    for (size_t atom = 0; !status && *adopted && atom < count; atom++) {
        if (!j.found[atom] && !partial) continue;
        const mwm_record record = j.found[atom] ? record_for(&j, atom) : no_defect;
        mwm_give_record(&record, records, atom);
    }
    free((void *)j.found);
    return status;
}
