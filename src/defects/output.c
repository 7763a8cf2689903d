/* The arrays and totals that the pipeline hands out. */
#include "output.h"

#include "clusters/flags.h"
#include "lines/cores.h"
#include "points/claims.h"
#include "quantities.h"

#include <stdlib.h>
#include <string.h>

cspmwm_status mwm_output_start(mwm_output *output, size_t owned, bool identifies) {
    cspmwm_defects *out = &output->defects;
    out->values = mwm_allocate((owned + 1) * sizeof *out->values);
    out->kinds = calloc(owned + 1, 1);
    if (identifies) {
        output->uncounted.of_atoms = calloc(owned + 1, 1);
        output->boundary = calloc(owned + 1, 1);
    }
    return out->values && out->kinds &&
                   (!identifies || (output->boundary && output->uncounted.of_atoms))
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

cspmwm_status mwm_output_widen(mwm_output *output, size_t owned, bool identifies) {
    cspmwm_defects *out = &output->defects;
    out->rows = mwm_allocate((owned + 1) * sizeof *out->rows);
    if (!identifies) return out->rows ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    output->grains.of_atoms = calloc(owned + 1, sizeof *output->grains.of_atoms);
    return out->rows && output->grains.of_atoms &&
                   (out->lengths || mwm_make_room_for_lines(out, owned))
               ? CSPMWM_OK
               : CSPMWM_ERROR_MEMORY;
}

static void finish_atom(cspmwm_defects *out, size_t atom) {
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
    mwm_output *output;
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
    cspmwm_defects out = f->output->defects;
    const mwm_past *past = f->past;
    size_t counts[SUMS] = {0};
    if (f->output->boundary)
        counts[BOUNDARY] =
            mark_boundaries(f->atoms, f->output->grains.of_atoms, begin, end, f->output->boundary);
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
static void list_clusters(mwm_output *output, mwm_array *table) {
    cspmwm_defects *out = &output->defects;
    mwm_totals *totals = &output->totals;
    out->cluster_count = table->count;
    const mwm_cluster_row *rows = table->memory.data;
    out->clusters = mwm_take(table);
    for (size_t row = 0; row < out->cluster_count; row++) {
        const cspmwm_cluster *cluster =
            memmove(&out->clusters[row], &rows[row].cluster, sizeof *cluster);
        totals->atoms += (double)cluster->size;
        totals->clusters++;
        totals->largest = mwm_max(totals->largest, (double)cluster->size);
    }
    for (size_t k = 0; k < out->point_count; k++)
        ++*(out->points[k].sign < 0 ? &totals->vacancies : &totals->interstitials);
}

static void list_lines(mwm_output *output, const mwm_domain *domain, double atomic_volume) {
    cspmwm_lines *all = &output->lines;
    memcpy(all->corner, domain->corner, sizeof all->corner);
    memcpy(all->cell, domain->shape.edges, sizeof all->cell);
    memcpy(all->periodic, domain->shape.periodic, sizeof all->periodic);
    mwm_totals *totals = &output->totals;
    totals->lines = (double)all->count;
    for (size_t k = 0; k < all->count; k++) {
        const cspmwm_line *line = &all->lines[k];
        totals->length += line->length;
        *(line->grain ? &totals->length_in_grains : &totals->length_in_boundaries) += line->length;
        if (line->grain) totals->families[line->family] += line->length;
    }
    if (totals->length_in_grains > 0)
        totals->density = totals->length_in_grains / (totals->condensed * atomic_volume);
    output->grains.density = totals->density;
}

static cspmwm_status add_up_uncounted(mwm_output *output, const mwm_division *division,
                                      const mwm_atoms *atoms) {
    const cspmwm_defects *out = &output->defects;
    cspmwm_uncounted *uncounted = &output->uncounted;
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
    output->totals.uncounted = uncounted->total = counts[out->cluster_count];
    return CSPMWM_OK;
}

cspmwm_status mwm_output_finish(mwm_output *output, const mwm_division *division,
                                const mwm_atoms *atoms, const mwm_past *past, double atomic_volume,
                                mwm_array *table) {
    list_clusters(output, table);
    list_lines(output, &division->domain, atomic_volume);

    finishing f = {output, *atoms, past, {0}};
    mwm_parallel(division->threads, atoms->count, MWM_PIECE, finish_piece, &f);
    double sums[SUMS];
    for (int k = 0; k < SUMS; k++) sums[k] = (double)f.counts[k];
    mwm_sum_over(&division->processes, sums, SUMS);
    mwm_totals *totals = &output->totals;
    totals->became = sums[BECAME];
    totals->healed = sums[HEALED];
    totals->fault_atoms = sums[CSPMWM_KIND_STACKING_FAULT];
    totals->twin_atoms = sums[CSPMWM_KIND_TWIN];
    totals->surface_atoms = sums[CSPMWM_KIND_SURFACE];
    totals->boundary_atoms = sums[BOUNDARY];
    totals->grains = (double)output->grains.count;
    totals->trapped = output->chemistry.trapped;
    totals->antisites = output->chemistry.antisites;
    totals->unordered = output->chemistry.unordered;
    if (!output->phases)
        for (int phase = 0; phase < CSPMWM_PHASES; phase++) totals->phases[phase] = NAN;
    output->lines.step = past ? past->step : -1;
    totals->step = (double)output->lines.step;
    const uint8_t *solutes = atoms->species.solutes;
    for (size_t atom = 0; solutes && atom < atoms->count; atom++)
        if (solutes[atom]) output->defects.values[atom] = NAN;
    return output->uncounted.of_atoms ? add_up_uncounted(output, division, atoms) : CSPMWM_OK;
}

void cspmwm_defects_free(cspmwm_defects *defects) {
    if (!defects) return;
    free(defects->values);
    free(defects->kinds);
    free(defects->rows);
    free(defects->burgers);
    free(defects->lengths);
    free(defects->clusters);
    free(defects->points);
    *defects = (cspmwm_defects){0};
}

void mwm_output_trim(mwm_output *output) {
    cspmwm_defects all = output->defects;
    output->defects = (cspmwm_defects){.cluster_count = all.cluster_count,
                                       .clusters = all.clusters,
                                       .point_count = all.point_count,
                                       .points = all.points};
    all.clusters = NULL;
    all.points = NULL;
    cspmwm_defects_free(&all);
    free(output->lines.points);
    output->lines.points = NULL;
    output->lines.point_count = 0;
    free(output->grains.of_atoms);
    output->grains.of_atoms = NULL;
    free(output->uncounted.of_atoms);
    output->uncounted.of_atoms = NULL;
    free(output->boundary);
    free(output->phases);
    free(output->chemistry.is_trapped);
    free(output->chemistry.is_antisite);
    output->boundary = output->phases = NULL;
    output->chemistry.is_trapped = output->chemistry.is_antisite = NULL;
    mwm_tracks_free(&output->tracks);
    free(output->events);
    output->events = NULL;
    output->event_count = 0;
}

void mwm_output_free(mwm_output *output) {
    mwm_output_trim(output);
    cspmwm_defects_free(&output->defects);
    free(output->row_tracks);
    free(output->lines.lines);
    free(output->grains.grains);
    free(output->uncounted.of_clusters);
    free(output->chemistry.trapped_in_clusters);
    free(output->chemistry.point_types);
    *output = (mwm_output){0};
}

void mwm_output_blank(mwm_output *output) {
    mwm_output_free(output);
    mwm_forget_totals(output);
}

bool mwm_is_blank(const mwm_output *output) { return isnan(output->totals.atoms); }
