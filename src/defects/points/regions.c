/* Counts the vacancies and interstitials in each region of atoms in doubt that a crystal encloses:
 * a void, a loop, or the core of a cascade. The process that owns one fetches the atoms around it.
 */
#include "regions.h"

#include "census.h"
#include "defects/clusters/flags.h"
#include "defects/clusters/table.h"

#include <stdlib.h>

#define LINK 2.0 /* in d */

/* One thread's. */
typedef struct {
    mwm_census census;
    mwm_array hits, nearby, claims;
} counter;

typedef struct {
    const mwm_division *division;
    mwm_healed_atoms owned;
    mwm_cluster_row *rows;
    size_t row_count;
    mwm_array fetched;   /* other processes' atoms around this one's regions, by region */
    double *outcomes;    /* of each region's census */
    mwm_array antisites; /* the IDs of those in all regions */
    counter *counters;
} job;

static int by_region(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_nearby *)a)->around, ((const mwm_nearby *)b)->around);
}

static cspmwm_status fetch_surroundings(job *j) {
    const mwm_processes *processes = &j->division->processes;
    double radius = 0;
    for (size_t row = 0; row < j->row_count; row++)
        radius = mwm_max(radius, mwm_surroundings_radius(&j->rows[row], j->owned.scene->spacing));
    /* An owner has an atom of its region, and that lies within the surroundings too. */
    mwm_partners partners = {0};
    cspmwm_status status = mwm_find_partners(j->division, 2 * radius, &partners);
    for (size_t k = 0; !status && k < partners.count; k++) {
        const size_t before = j->fetched.count;
        for (size_t row = 0; !status && row < j->row_count; row++)
            if (j->rows[row].owner == partners.ranks[k] && partners.ranks[k] != processes->rank)
                status = mwm_collect_surroundings(&j->owned, j->rows, (int32_t)row,
                                                  &j->counters->hits, &j->fetched);
        partners.out[k] = j->fetched.count - before;
    }
    if (!status) status = mwm_trade(processes, &partners, &j->fetched, sizeof(mwm_nearby));
    mwm_partners_release(&partners);
    mwm_sort(&j->fetched, sizeof(mwm_nearby), by_region);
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
    const size_t first = first_around(j, row);
    counter *c = &j->counters[thread];
    c->nearby.count = 0;
    if (mwm_collect_surroundings(&j->owned, j->rows, (int32_t)row, &c->hits, &c->nearby) ||
        !mwm_append_all(&c->nearby, (const mwm_nearby *)j->fetched.memory.data + first,
                        first_around(j, end) - first, sizeof(mwm_nearby)))
        return CSPMWM_ERROR_MEMORY;
    unsigned outcome = 0;
    const cspmwm_status status =
        mwm_take_census(&c->census, &j->owned, &j->rows[row], c->nearby.memory.data,
                        c->nearby.count, &c->claims, &outcome);
    j->outcomes[row] = outcome;
    return status;
}

static cspmwm_status count_rows(job *j, mwm_array *claims) {
    const mwm_division *division = j->division;
    j->counters = calloc((size_t)division->threads, sizeof *j->counters);
    if (!j->counters) return CSPMWM_ERROR_MEMORY;
    cspmwm_status status = mwm_heal_atoms(&j->owned);
    if (!status) status = fetch_surroundings(j);
    if (!status) status = mwm_parallel(division->threads, j->row_count, 1, count_row, j);
    for (counter *c = j->counters; c < j->counters + division->threads; c++) {
        if (!mwm_append_all(claims, c->claims.memory.data, c->claims.count, sizeof(mwm_claim)) ||
            !mwm_append_all(&j->antisites, c->census.antisites.memory.data,
                            c->census.antisites.count, sizeof(int64_t)))
            status = CSPMWM_ERROR_MEMORY;
        mwm_census_release(&c->census);
        mwm_clear(&c->hits);
        mwm_clear(&c->nearby);
        mwm_clear(&c->claims);
    }
    if (!status) mwm_sum_over(&division->processes, j->outcomes, j->row_count);
    mwm_healed_atoms_release(&j->owned);
    mwm_clear(&j->fetched);
    free(j->counters);
    return status;
}

static cspmwm_status list_regions(mwm_division *division, const mwm_atoms *atoms,
                                  const mwm_healed_atoms *owned, int64_t *regions,
                                  mwm_array *table) {
    uint8_t *flags = malloc(atoms->count + 1);
    if (!flags) return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < atoms->count; atom++)
        flags[atom] = owned->count->marks[atom] & MWM_IN_DOUBT ? MWM_FLAGGED : 0;
    /* A region is whole only with its atoms that are no centres. */
    const mwm_atoms all = {.count = atoms->count, .ids = atoms->ids};
    const mwm_flagged doubts = {&all, owned->defects->values, flags, owned->defects->kinds, NULL};
    const cspmwm_status status =
        mwm_list_clusters(division, &doubts, LINK * owned->scene->spacing, 1, regions, table);
    free(flags);
    return status;
}

static int by_id(const void *a, const void *b) {
    return MWM_ORDER(*(const int64_t *)a, *(const int64_t *)b);
}

static cspmwm_status settle_doubts(job *j, mwm_local_count *count) {
    if (count->plan.types && mwm_share(&j->division->processes, &j->antisites, sizeof(int64_t)))
        return CSPMWM_ERROR_MEMORY;
    mwm_sort(&j->antisites, sizeof(int64_t), by_id);
    for (size_t atom = 0; atom < j->owned.scene->owned; atom++) {
        const int64_t region = j->owned.regions[atom];
        const unsigned outcome = region < 0 ? 0 : (unsigned)j->outcomes[region];
        if (outcome & MWM_EXACT) count->marks[atom] = 0;
        if (!(outcome & MWM_TYPED)) continue;
        const int64_t id = mwm_point_id(&count->plan, atom);
        const bool listed =
            j->antisites.count &&
            bsearch(&id, j->antisites.memory.data, j->antisites.count, sizeof(int64_t), by_id);
        count->standings[atom] = listed ? MWM_ANTISITE : MWM_REGULAR;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_count_in_regions(mwm_division *division, const mwm_scene *scene,
                                   const mwm_atoms *atoms, const mwm_found_defects *defects,
                                   mwm_local_count *count, mwm_array *claims) {
    int64_t *regions = malloc((scene->owned + 1) * sizeof *regions);
    if (!regions) return CSPMWM_ERROR_MEMORY;
    job j = {.division = division,
             .owned = {.scene = scene,
                       .division = division,
                       .atoms = atoms,
                       .count = count,
                       .defects = defects,
                       .regions = regions}};
    mwm_array table = {0};
    cspmwm_status status = list_regions(division, atoms, &j.owned, regions, &table);
    j.rows = table.memory.data;
    j.row_count = table.count;
    if (!status) j.outcomes = calloc(table.count + 1, sizeof *j.outcomes);
    if (!status) status = j.outcomes ? count_rows(&j, claims) : CSPMWM_ERROR_MEMORY;
    if (!status) status = settle_doubts(&j, count);
    mwm_clear(&j.antisites);
    free(j.outcomes);
    mwm_clear(&table);
    free(regions);
    return status;
}
