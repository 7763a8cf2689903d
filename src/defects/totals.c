/* The last step of a detection. */
#include "totals.h"

#include "clusters/flags.h"

#include <string.h>

enum { BECAME = CSPMWM_KINDS, HEALED, BOUNDARY, SUMS };

typedef struct {
    const mwm_findings_of_atoms *of_atoms;
    const mwm_detection *found;
    size_t counts[SUMS];
} job;

/* Returns how many centres have none. */
static size_t give_grains(const job *j, size_t begin, size_t end) {
    const mwm_atoms atoms = *j->of_atoms->atoms;
    const uint32_t *rows = j->of_atoms->grains;
    const mwm_grain *grains = j->found->grains.table.grains;
    int64_t *ids = j->found->grain_ids;
    uint8_t *boundary = j->found->boundary;
    size_t count = 0;
    for (size_t atom = begin; atom < end; atom++) {
        const bool is_center = mwm_is_center(&atoms, atom), has_grain = rows && rows[atom];
        ids[atom] = is_center && has_grain ? grains[rows[atom] - 1].id : 0;
        count += boundary[atom] = is_center && !has_grain;
    }
    return count;
}

static cspmwm_status finish_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    job *j = context;
    const mwm_detection *found = j->found;
    const mwm_past *past = j->of_atoms->past;
    const uint8_t *kinds = j->of_atoms->kinds;
    const int64_t *rows = found->rows;
    size_t counts[SUMS] = {0};
    if (kinds) counts[BOUNDARY] = give_grains(j, begin, end);
    for (size_t atom = begin; atom < end; atom++) {
        const bool was = past && past->marks[atom] > 0, is = rows[atom] >= 0;
        if (was != is) counts[was ? HEALED : BECAME]++;
        if (!kinds || !kinds[atom]) continue;
        if (is)
            counts[found->kinds[atom] =
                       (uint8_t)mwm_final_kind(kinds[atom], &found->clusters[rows[atom]])]++;
        else if (kinds[atom] == CSPMWM_KIND_DISLOCATION)
            found->cores.burgers[atom] = found->cores.lengths[atom] = 0;
    }
    for (int k = 0; k < SUMS; k++)
        if (counts[k]) __atomic_fetch_add(&j->counts[k], counts[k], __ATOMIC_RELAXED);
    return CSPMWM_OK;
}

/* In the table's own memory, since every process holds it. */
static void take_clusters(mwm_listed_clusters *clusters, mwm_detection *found) {
    mwm_totals *totals = &found->totals;
    const mwm_cluster_row *rows = clusters->table.items;
    found->cluster_count = clusters->table.count;
    found->clusters = MWM_TAKE(&clusters->table);
    found->rows = clusters->rows;
    clusters->rows = NULL;
    for (size_t row = 0; row < found->cluster_count; row++) {
        const mwm_cluster *cluster =
            memmove(&found->clusters[row], &rows[row].cluster, sizeof *cluster);
        totals->atoms += (double)cluster->size;
        totals->clusters++;
        totals->largest = mwm_max(totals->largest, (double)cluster->size);
    }
    for (size_t k = 0; k < found->points.count; k++)
        ++*(found->points.points[k].sign < 0 ? &totals->vacancies : &totals->interstitials);
}

static double volume_of_grains(const mwm_structures *known, const mwm_grains *grains) {
    double volume = 0;
    for (const mwm_grain *grain = grains->grains; grain < grains->grains + grains->count; grain++) {
        const mwm_structure *structure = known->all[grain->phase];
        volume += (double)grain->atoms * structure->volume *
                  pow(grain->spacing / structure->is.spacing, 3);
    }
    return volume;
}

static void add_up_lines(const mwm_structures *known, mwm_detection *found) {
    const mwm_lines *all = &found->lines;
    mwm_totals *totals = &found->totals;
    totals->lines = (double)all->count;
    for (size_t k = 0; k < all->count; k++) {
        const mwm_line *line = &all->lines[k];
        totals->length += line->length;
        *(line->grain ? &totals->length_in_grains : &totals->length_in_boundaries) += line->length;
        if (line->grain) totals->families[line->family] += line->length;
    }
    if (totals->length_in_grains > 0)
        totals->density = totals->length_in_grains / volume_of_grains(known, &found->grains.table);
}

static void add_up_uncounted(const mwm_processes *processes, const mwm_findings_of_atoms *of_atoms,
                             mwm_detection *found) {
    const mwm_atoms *atoms = of_atoms->atoms;
    /* After those of the clusters comes the total. */
    double *counts = found->uncounted.of_clusters;
    for (size_t atom = 0;
         (atom = mwm_next_set(of_atoms->doubts, atom, atoms->count)) < atoms->count; atom++) {
        counts[found->cluster_count] += found->uncounted.of_atoms[atom] =
            mwm_is_center(atoms, atom);
        if (found->rows[atom] >= 0) counts[found->rows[atom]]++;
    }
    mwm_sum_over(processes, counts, found->cluster_count + 1);
    found->totals.uncounted = counts[found->cluster_count];
}

static bool make_room(mwm_detection *found, size_t owned) {
    found->kinds = calloc(owned + 1, 1);
    found->grain_ids = mwm_allocate((owned + 1) * sizeof *found->grain_ids);
    found->boundary = malloc(owned + 1);
    found->uncounted =
        (mwm_uncounted){calloc(owned + 1, 1), calloc(found->cluster_count + 1, sizeof(double))};
    return found->kinds && found->grain_ids && found->boundary && found->uncounted.of_atoms &&
           found->uncounted.of_clusters;
}

cspmwm_status mwm_add_up(const mwm_division *division, const mwm_findings_of_atoms *of_atoms,
                         mwm_listed_clusters *clusters, mwm_detection *found) {
    const size_t owned = of_atoms->atoms->count;
    take_clusters(clusters, found);
    add_up_lines(division->structures, found);
    if (of_atoms->kinds && !make_room(found, owned)) return CSPMWM_ERROR_MEMORY;

    job j = {of_atoms, found, {0}};
    mwm_parallel(division->threads, owned, MWM_PIECE, finish_piece, &j);
    double sums[SUMS];
    for (int k = 0; k < SUMS; k++) sums[k] = (double)j.counts[k];
    mwm_sum_over(&division->processes, sums, SUMS);
    mwm_totals *totals = &found->totals;
    totals->became = sums[BECAME];
    totals->healed = sums[HEALED];
    totals->fault_atoms = sums[CSPMWM_KIND_STACKING_FAULT];
    totals->twin_atoms = sums[CSPMWM_KIND_TWIN];
    totals->surface_atoms = sums[CSPMWM_KIND_SURFACE];
    totals->boundary_atoms = sums[BOUNDARY];
    totals->grains = (double)found->grains.table.count;
    totals->step = of_atoms->past ? (double)of_atoms->past->step : -1;
    if (of_atoms->doubts) add_up_uncounted(&division->processes, of_atoms, found);
    return CSPMWM_OK;
}

void mwm_detection_free(mwm_detection *d) {
    /* clang-format off */
    void *arrays[] = {
        d->values, d->phases.of_atoms, d->phases.table, d->phases.known.cells,
        d->grains.table.grains, d->lines.lines, d->lines.points,
        d->cores.lines, d->cores.burgers, d->cores.lengths, d->points.points,
        d->complexes, d->voids, d->trapped.of_atoms,
        d->trapped.of_clusters, d->antisites.of_atoms, d->followed.of_clusters, d->followed.events,
        d->clusters, d->rows, d->kinds, d->grain_ids, d->boundary, d->uncounted.of_atoms,
        d->uncounted.of_clusters};
    /* clang-format on */
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    mwm_tracks_free(&d->followed.tracks);
}
