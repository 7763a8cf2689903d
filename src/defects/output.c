/* The arrays and totals that the pipeline hands out. */
#include "output.h"

#include "points/claims.h"

#include <stdlib.h>

cspmwm_status mwm_output_start(mwm_output *output, size_t owned, bool identifies) {
    cspmwm_defects *out = &output->defects;
    out->values = malloc((owned + 1) * sizeof *out->values);
    out->kinds = calloc(owned + 1, 1);
    out->rows = malloc((owned + 1) * sizeof *out->rows);
    if (identifies) {
        out->burgers = calloc(owned + 1, sizeof *out->burgers);
        out->lengths = calloc(owned + 1, sizeof *out->lengths);
    }
    if (!out->values || !out->kinds || !out->rows ||
        (identifies && !(out->burgers && out->lengths)))
        return CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; atom < owned; atom++) out->rows[atom] = MWM_UNFLAGGED;
    return CSPMWM_OK;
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

cspmwm_status mwm_output_finish(mwm_output *output, const mwm_processes *processes, size_t owned,
                                const mwm_past *past, const mwm_array *table) {
    cspmwm_defects *out = &output->defects;
    const mwm_cluster_row *rows = table->memory.data;
    out->clusters = calloc(table->count + 1, sizeof *out->clusters);
    if (!out->clusters) return CSPMWM_ERROR_MEMORY;
    for (size_t row = 0; row < table->count; row++)
        out->clusters[out->cluster_count++] = rows[row].cluster;

    enum { BECAME = CSPMWM_KINDS, HEALED, SUMS };
    double sums[SUMS] = {0};
    for (size_t atom = 0; atom < owned; atom++) {
        const bool was = past && past->marks[atom] > 0, is = out->rows[atom] >= 0;
        if (was != is) sums[is ? BECAME : HEALED]++;
        if (out->rows[atom] == MWM_UNFLAGGED && !out->kinds[atom]) continue;
        finish_atom(out, atom);
        sums[out->kinds[atom]]++;
    }
    mwm_sum_over(processes, sums, SUMS);
    mwm_totals *totals = &output->totals;
    totals->became = sums[BECAME];
    totals->healed = sums[HEALED];
    totals->fault_atoms = sums[CSPMWM_KIND_STACKING_FAULT];
    totals->twin_atoms = sums[CSPMWM_KIND_TWIN];
    totals->surface_atoms = sums[CSPMWM_KIND_SURFACE];
    return CSPMWM_OK;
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

void mwm_output_free(mwm_output *output) {
    cspmwm_defects_free(&output->defects);
    free(output->tracks.tracks);
    free(output->tracks_of_rows);
    free(output->events);
    *output = (mwm_output){0};
}
