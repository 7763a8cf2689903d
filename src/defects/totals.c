/* A detection's arrays and totals, from its start to its end. */
#include "totals.h"

#include "clusters/flags.h"
#include "lines/cores.h"
#include "points/claims.h"

#include <stdlib.h>
#include <string.h>

cspmwm_status mwm_detection_start(mwm_detection *found, size_t owned, bool identifies) {
    mwm_found_defects *out = &found->defects;
    out->values = mwm_allocate((owned + 1) * sizeof *out->values);
    out->kinds = calloc(owned + 1, 1);
    if (identifies) {
        found->uncounted.of_atoms = calloc(owned + 1, 1);
        found->boundary = calloc(owned + 1, 1);
    }
    return out->values && out->kinds &&
                   (!identifies || (found->boundary && found->uncounted.of_atoms))
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_detection_widen(mwm_detection *found, size_t owned, bool identifies) {
    mwm_found_defects *out = &found->defects;
    out->rows = mwm_allocate((owned + 1) * sizeof *out->rows);
    if (!identifies) return out->rows ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    found->grains.of_atoms = calloc(owned + 1, sizeof *found->grains.of_atoms);
    return out->rows && found->grains.of_atoms &&
                   (out->lengths || mwm_make_room_for_lines(out, owned))
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

static void finish_atom(mwm_found_defects *out, size_t atom) {
    const uint8_t kind = out->kinds[atom];
    if (out->rows[atom] < 0) {
        out->rows[atom] = -1;
        out->kinds[atom] = CSPMWM_KIND_CRYSTAL;
    } else {
        out->kinds[atom] = (uint8_t)mwm_final_kind(kind, &out->clusters[out->rows[atom]]);
    }
    if (kind == CSPMWM_KIND_DISLOCATION && out->kinds[atom] != kind)
        out->burgers[atom] = out->lengths[atom] = 0;
}

enum { BECAME = CSPMWM_KINDS, HEALED, BOUNDARY, SUMS };

typedef struct {
    mwm_detection *found;
    mwm_atoms atoms;
    const mwm_past *past;
    size_t counts[SUMS];
} finishing;

/* Returns how many. */
static size_t mark_boundaries(mwm_atoms atoms, const int64_t *grains, size_t begin, size_t end,
                              uint8_t *boundary) {
    size_t count = 0;
    for (size_t atom = begin; atom < end; atom++)
        count += boundary[atom] = mwm_is_center(&atoms, atom) & !grains[atom];
    return count;
}

static cspmwm_status finish_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    finishing *f = context;
    mwm_found_defects out = f->found->defects;
    const mwm_past *past = f->past;
    size_t counts[SUMS] = {0};
    if (f->found->boundary)
        counts[BOUNDARY] =
            mark_boundaries(f->atoms, f->found->grains.of_atoms, begin, end, f->found->boundary);
    for (size_t atom = begin; atom < end; atom++) {
        const bool was = past && past->marks[atom] > 0;
        if (!was && out.rows[atom] == MWM_UNFLAGGED && !out.kinds[atom]) continue;
        if (was != (out.rows[atom] >= 0)) counts[was ? HEALED : BECAME]++;
        finish_atom(&out, atom);
        counts[out.kinds[atom]]++;
    }
    for (int k = 0; k < SUMS; k++)
        if (counts[k]) __atomic_fetch_add(&f->counts[k], counts[k], __ATOMIC_RELAXED);
    return CSPMWM_OK;
}

/* In the table's own memory, since every process holds it. */
static void list_clusters(mwm_detection *found, mwm_array *table) {
    mwm_found_defects *out = &found->defects;
    mwm_totals *totals = &found->totals;
    out->cluster_count = table->count;
    const mwm_cluster_row *rows = table->memory.data;
    out->clusters = mwm_take(table);
    for (size_t row = 0; row < out->cluster_count; row++) {
        const mwm_cluster *cluster =
            memmove(&out->clusters[row], &rows[row].cluster, sizeof *cluster);
        totals->atoms += (double)cluster->size;
        totals->clusters++;
        totals->largest = mwm_max(totals->largest, (double)cluster->size);
    }
    for (size_t k = 0; k < out->point_count; k++)
        ++*(out->points[k].sign < 0 ? &totals->vacancies : &totals->interstitials);
}

static void add_up_lines(mwm_detection *found, double atomic_volume) {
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
        totals->density = totals->length_in_grains / (totals->condensed * atomic_volume);
}

static cspmwm_status add_up_uncounted(mwm_detection *found, const mwm_division *division,
                                      const mwm_atoms *atoms) {
    const mwm_found_defects *out = &found->defects;
    mwm_uncounted *uncounted = &found->uncounted;
    uncounted->of_clusters = calloc(out->cluster_count + 1, sizeof *uncounted->of_clusters);
    if (!uncounted->of_clusters) return CSPMWM_ERROR_MEMORY;
    uint8_t *marks = uncounted->of_atoms;
    /* After those of the clusters comes the total. */
    double *counts = uncounted->of_clusters;
    for (size_t atom = 0; (atom = mwm_next_set(marks, atom, atoms->count)) < atoms->count; atom++) {
        counts[out->cluster_count] += marks[atom] = mwm_is_center(atoms, atom);
        if (out->rows[atom] >= 0) counts[out->rows[atom]]++;
    }
    mwm_sum_over(&division->processes, counts, out->cluster_count + 1);
    found->totals.uncounted = counts[out->cluster_count];
    return CSPMWM_OK;
}

cspmwm_status mwm_detection_finish(mwm_detection *found, const mwm_division *division,
                                   const mwm_atoms *atoms, const mwm_past *past,
                                   double atomic_volume, mwm_array *table) {
    list_clusters(found, table);
    add_up_lines(found, atomic_volume);

    finishing f = {found, *atoms, past, {0}};
    mwm_parallel(division->threads, atoms->count, MWM_PIECE, finish_piece, &f);
    double sums[SUMS];
    for (int k = 0; k < SUMS; k++) sums[k] = (double)f.counts[k];
    mwm_sum_over(&division->processes, sums, SUMS);
    mwm_totals *totals = &found->totals;
    totals->became = sums[BECAME];
    totals->healed = sums[HEALED];
    totals->fault_atoms = sums[CSPMWM_KIND_STACKING_FAULT];
    totals->twin_atoms = sums[CSPMWM_KIND_TWIN];
    totals->surface_atoms = sums[CSPMWM_KIND_SURFACE];
    totals->boundary_atoms = sums[BOUNDARY];
    totals->grains = (double)found->grains.count;
    totals->step = past ? (double)past->step : -1;
    const uint8_t *solutes = atoms->species.solutes;
    for (size_t atom = 0; solutes && atom < atoms->count; atom++)
        if (solutes[atom]) found->defects.values[atom] = NAN;
    return found->uncounted.of_atoms ? add_up_uncounted(found, division, atoms) : CSPMWM_OK;
}

void mwm_detection_free(mwm_detection *found) {
    const mwm_found_defects *d = &found->defects;
    const mwm_chemistry *c = &found->chemistry;
    void *arrays[] = {d->values,
                      d->kinds,
                      d->rows,
                      d->burgers,
                      d->lengths,
                      d->clusters,
                      d->points,
                      found->lines.lines,
                      found->lines.points,
                      found->grains.grains,
                      found->grains.of_atoms,
                      found->uncounted.of_atoms,
                      found->uncounted.of_clusters,
                      c->is_trapped,
                      c->trapped_in_clusters,
                      c->is_antisite,
                      c->point_types,
                      found->phases,
                      found->boundary,
                      found->row_tracks,
                      found->events};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    mwm_tracks_free(&found->tracks);
}
