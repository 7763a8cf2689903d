/* Counts the vacancies and interstitials of every cluster. The process that owns one fetches the
 * atoms around it. */
#include "points.h"

#include "census.h"

#include <stdlib.h>

/* One thread's. */
typedef struct {
    mwm_census census;
    mwm_array hits, nearby, claims;
} counter;

typedef struct {
    const mwm_division *division;
    mwm_owned_atoms owned;
    mwm_cluster_row *rows;
    size_t row_count;
    mwm_array fetched; /* other processes' atoms around this one's clusters, by cluster */
    counter *counters;
} job;

static int by_cluster(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_nearby *)a)->around, ((const mwm_nearby *)b)->around);
}

static cspmwm_status fetch_surroundings(job *j) {
    const mwm_processes *processes = &j->division->processes;
    double radius = 0;
    for (size_t row = 0; row < j->row_count; row++)
        radius = mwm_max(radius, mwm_surroundings_radius(&j->rows[row], j->owned.scene->spacing));
    /* An owner has an atom of its cluster, and that lies within the surroundings too. */
    mwm_partners partners = {0};
    cspmwm_status status = mwm_find_partners(j->division, 2 * radius, &partners);
    for (size_t k = 0; !status && k < partners.count; k++) {
        const size_t before = j->fetched.count;
        for (size_t row = 0; !status && row < j->row_count; row++)
            if (j->rows[row].owner == partners.ranks[k] && partners.ranks[k] != processes->rank)
                status = mwm_collect_surroundings(&j->owned, j->rows, (int64_t)row,
                                                  &j->counters->hits, &j->fetched);
        partners.out[k] = j->fetched.count - before;
    }
    if (!status) status = mwm_trade(processes, &partners, &j->fetched, sizeof(mwm_nearby));
    mwm_partners_release(&partners);
    mwm_sort(&j->fetched, sizeof(mwm_nearby), by_cluster);
    return status;
}

/* The place of the first fetched atom that surrounds this row or a later one. */
static size_t first_around(const job *j, size_t row) {
    const mwm_nearby *all = j->fetched.memory.data;
    size_t low = 0;
    for (size_t high = j->fetched.count; low < high;)
        if (all[(low + high) / 2].around < (int64_t)row)
            low = (low + high) / 2 + 1;
        else
            high = (low + high) / 2;
    return low;
}

static cspmwm_status count_row(void *context, int thread, size_t row, size_t end) {
    const job *j = context;
    if (j->rows[row].owner != j->division->processes.rank) return CSPMWM_OK;
    const mwm_scene *scene = j->owned.scene;
    const size_t first = first_around(j, row);
    counter *c = &j->counters[thread];
    c->nearby.count = 0;
    if (mwm_collect_surroundings(&j->owned, j->rows, (int64_t)row, &c->hits, &c->nearby) ||
        !mwm_append_all(&c->nearby, (const mwm_nearby *)j->fetched.memory.data + first,
                        first_around(j, end) - first, sizeof(mwm_nearby)))
        return CSPMWM_ERROR_MEMORY;
    return mwm_take_census(&c->census, scene->crystal, scene->spacing, &j->division->cell,
                           &j->rows[row], c->nearby.memory.data, c->nearby.count, &c->claims);
}

static cspmwm_status list_points(const job *j, mwm_array *points) {
    const mwm_division *division = j->division;
    mwm_array *all = &j->counters->claims;
    for (const counter *c = j->counters + 1; c < j->counters + division->threads; c++)
        if (!mwm_append_all(all, c->claims.memory.data, c->claims.count, sizeof(mwm_claim)))
            return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = mwm_share(&division->processes, all, sizeof(mwm_claim));
    mwm_claim *claims = all->memory.data;
    if (!status)
        status = mwm_settle_claims(claims, &all->count, &division->cell, division->middle,
                                   j->owned.scene->spacing, j->rows);
    cspmwm_point_defect *listed = mwm_reserve(&points->memory, all->count, sizeof *listed);
    if (!listed) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < all->count; k++) listed[points->count++] = claims[k].point;
    return status;
}

cspmwm_status mwm_count_points(const mwm_division *division, const mwm_scene *scene,
                               const int64_t *ids, const int64_t *rows, mwm_array *table,
                               mwm_array *points) {
    job j = {.division = division,
             .owned = {scene, &division->basis, mwm_home_of(division), ids, rows},
             .rows = table->memory.data,
             .row_count = table->count,
             .counters = calloc((size_t)division->threads, sizeof *j.counters)};
    if (!j.counters) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = fetch_surroundings(&j);
    if (!status) status = mwm_parallel(division->threads, j.row_count, 1, count_row, &j);
    status = mwm_agree(&division->processes, status);
    mwm_clear(&j.fetched);
    if (!status) status = list_points(&j, points);
    for (counter *c = j.counters; c < j.counters + division->threads; c++) {
        mwm_census_release(&c->census);
        mwm_clear(&c->hits);
        mwm_clear(&c->nearby);
        mwm_clear(&c->claims);
    }
    free(j.counters);
    return status;
}
