/* Clusters and tracks as the tracker compares them, and which of them are near each other. */
#include "defects.h"

#include <stdlib.h>
#include <string.h>

/* In d: the two ends of a crowdion can be this far apart. */
#define SATELLITE 6.0

typedef struct {
    const mwm_defect *defects;
    size_t row_count;
    double spacing;
    mwm_array *encounters;
} job;

static cspmwm_status note_encounters(void *context, int thread, mwm_candidates *block,
                                     size_t first) {
    (void)thread;
    const job *j = context;
    const bool counted = mwm_class_of(&j->defects[first]) == MWM_COUNTED;
    for (size_t k = 0; k < block->kept; k++) {
        const size_t second = mwm_kept_atom(block, k);
        const mwm_defect_class other = mwm_class_of(&j->defects[second]);
        /* Rounded, so that equal distances are equal on any number of processes. */
        const double distance = mwm_round(1e6 * sqrt(block->square[k]) / j->spacing) / 1e6;
        const bool wanted =
            first < j->row_count
                ? second < j->row_count && other == MWM_FRAGMENT && distance < SATELLITE
                : second < j->row_count || (counted && other == MWM_COUNTED && second > first);
        if (!wanted) continue;
        mwm_encounter *next = mwm_append(j->encounters, sizeof *next);
        if (!next) return CSPMWM_ERROR_MEMORY;
        *next = (mwm_encounter){distance, (uint32_t)first, (uint32_t)second};
    }
    return CSPMWM_OK;
}

static int by_distance(const void *first, const void *second) {
    const mwm_encounter *a = first, *b = second;
    if (a->distance != b->distance) return a->distance < b->distance ? -1 : 1;
    return a->first != b->first ? (a->first > b->first) - (a->first < b->first)
                                : (a->second > b->second) - (a->second < b->second);
}

static cspmwm_status find_encounters(mwm_search *search, const cspmwm_system *empty,
                                     const mwm_cell *cell, job *j, size_t count) {
    double *positions = malloc((count + 1) * (sizeof(double[3]) + 1));
    if (!positions) return CSPMWM_ERROR_MEMORY;
    uint8_t *roles = (uint8_t *)(positions + 3 * count);
    for (size_t k = 0; k < count; k++) {
        const mwm_defect_class class = mwm_class_of(&j->defects[k]);
        memcpy(positions + 3 * k, j->defects[k].center, sizeof(double[3]));
        roles[k] =
            CSPMWM_NEIGHBOR |
            ((k < j->row_count ? class == MWM_COUNTED : class != MWM_FRAGMENT) ? CSPMWM_CENTER : 0);
    }
    cspmwm_system system = *empty;
    system.count = count;
    system.positions = positions;
    system.roles = roles;
    double range = MWM_TRACK_RANGE * j->spacing, edges = 0;
    for (int k = 0; k < cell->periodic; k++) edges += mwm_norm(cell->vector[k]);
    if (cell->periodic == 3) range = mwm_min(range, edges / 2);
    const cspmwm_status status =
        mwm_search_run(search, &(mwm_query){&system, 0, range, 1, note_encounters, j, NULL});
    free(positions);
    if (j->encounters->count)
        qsort(j->encounters->memory.data, j->encounters->count, sizeof(mwm_encounter), by_distance);
    return status;
}

static void take_in(mwm_defect *leader, mwm_defect *satellite, const mwm_cell *cell) {
    leader->contents.size += satellite->contents.size;
    const double share = (double)satellite->contents.size / (double)leader->contents.size;
    mwm_wrap(cell, leader->center, satellite->center);
    for (int d = 0; d < 3; d++)
        leader->center[d] += share * (satellite->center[d] - leader->center[d]);
}

cspmwm_status mwm_form_defects(mwm_search *search, const cspmwm_system *empty, double spacing,
                               const mwm_cluster_row *rows, size_t row_count, mwm_defect *defects,
                               size_t count, uint32_t *leaders, mwm_array *encounters) {
    for (uint32_t row = 0; row < row_count; row++) {
        const cspmwm_cluster *c = &rows[row].cluster;
        leaders[row] = row;
        defects[row] = (mwm_defect){{0, c->kind, c->size, c->vacancies, c->interstitials},
                                    c->length,
                                    rows[row].wraps ? 0 : rows[row].reach / sqrt(3),
                                    {c->center[0], c->center[1], c->center[2]}};
    }
    mwm_cell cell;
    cspmwm_status status = mwm_cell_as_given(empty, &cell);
    if (!status && spacing > 0)
        status = find_encounters(search, empty, &cell,
                                 &(job){defects, row_count, spacing, encounters}, count);

    mwm_encounter *all = encounters->memory.data;
    const size_t found = status ? 0 : encounters->count;
    for (size_t k = 0; k < found; k++)
        if (all[k].first < row_count && leaders[all[k].second] == all[k].second) {
            leaders[all[k].second] = all[k].first;
            take_in(&defects[all[k].first], &defects[all[k].second], &cell);
        }
    encounters->count = 0;
    for (size_t k = 0; k < found; k++)
        if (all[k].first >= row_count &&
            (all[k].second >= row_count || leaders[all[k].second] == all[k].second))
            all[encounters->count++] = all[k];
    return status;
}
