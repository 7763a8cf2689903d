/* Finds the solutes that vacancies have trapped. */
#include "trapped.h"

#include "defects/clusters/table.h"
#include "domains/halo.h"
#include "domains/periodic_balls.h"
#include "points.h"

#include <stdlib.h>
#include <string.h>

/* In d. The octahedral and tetrahedral places that touch a site lie within 0.82, and the next ones
 * beyond 1.04. */
#define AT_A_SITE 0.9
/* In d. Helium atoms in a bubble are 0.6 apart, and atoms on neighbouring octahedral places 1. */
#define TOUCH 0.75
enum { LAYERS_OF_GAS = 4 };

/* The vacancies of the output. */
typedef struct {
    double (*positions)[3];
    int32_t *rows;
    mwm_periodic_balls balls;
} traps;

static cspmwm_status list_traps(traps *t, const mwm_division *division,
                                const mwm_detection *output) {
    const mwm_found_defects *out = &output->defects;
    t->positions = calloc(out->point_count + 1, sizeof *t->positions);
    t->rows = calloc(out->point_count + 1, sizeof *t->rows);
    if (!t->positions || !t->rows) return CSPMWM_ERROR_MEMORY;
    size_t count = 0;
    for (size_t k = 0; k < out->point_count; k++) {
        if (out->points[k].sign > 0) continue;
        memcpy(t->positions[count], out->points[k].position, sizeof *t->positions);
        t->rows[count++] =
            out->points[k].cluster < 0 ? MWM_UNLISTED : (int32_t)out->points[k].cluster;
    }
    return mwm_periodic_balls_build(&t->balls, &division->basis, count, t->positions[0],
                                    2 * output->totals.spacing);
}

/* The solutes, and the images of those nearby. */
typedef struct {
    mwm_array atoms; /* of size_t */
    mwm_points points;
    mwm_halo halo;
    int32_t *rows; /* of each one's cluster, or MWM_UNLISTED; MWM_UNFLAGGED if it is free */
} gas;

static cspmwm_status list_gas(gas *g, mwm_division *division, const mwm_atoms *atoms,
                              double touch) {
    for (size_t atom = 0; atom < atoms->count; atom++)
        if (atoms->species.solutes[atom] && !mwm_push(&g->atoms, &atom, sizeof atom))
            return CSPMWM_ERROR_MEMORY;
    if (mwm_points_select(&g->points, &division->points, &g->atoms)) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status = mwm_halo_build(&g->halo, division, touch, "cutoff", &g->points);
    if (!status) g->rows = calloc(g->points.count + g->points.owned + 1, sizeof *g->rows);
    return status || g->rows ? status : CSPMWM_ERROR_MEMORY;
}

static cspmwm_status trap_at_sites(gas *g, const mwm_division *division,
                                   const mwm_detection *output) {
    traps t = {0};
    cspmwm_status status = list_traps(&t, division, output);
    for (size_t k = 0; !status && k < g->points.owned; k++) {
        status = mwm_periodic_ball(&t.balls, g->points.positions + 3 * k,
                                   AT_A_SITE * output->totals.spacing);
        if (!status) g->rows[k] = mwm_nearest_row(&t.balls.hits, t.rows, output->totals.spacing);
    }
    free((void *)t.positions);
    free(t.rows);
    mwm_periodic_balls_release(&t.balls);
    return status;
}

/* Gas under pressure pushes the walls of its bubble back, so it reaches beyond the empty sites. */
static cspmwm_status trap_by_touch(gas *g, double touch) {
    mwm_balls balls = {0};
    mwm_array hits = {0};
    const cspmwm_system system = mwm_system_of(&g->points);
    int32_t *next = g->rows + system.count;
    cspmwm_status status = mwm_balls_build(&balls, &system, 2 * touch);
    for (int round = 0; !status && round < LAYERS_OF_GAS; round++) {
        status = mwm_halo_forward(&g->halo, g->rows, sizeof *g->rows);
        for (size_t k = 0; !status && k < g->points.owned; k++) {
            next[k] = g->rows[k];
            if (next[k] != MWM_UNFLAGGED) continue;
            if (mwm_ball(&balls, system.positions + 3 * k, touch, &hits))
                next[k] = mwm_nearest_row(&hits, g->rows, touch / TOUCH);
            else
                status = CSPMWM_ERROR_MEMORY;
        }
        memcpy(g->rows, next, g->points.owned * sizeof *next);
    }
    mwm_balls_release(&balls);
    mwm_clear(&hits);
    return status;
}

cspmwm_status mwm_count_trapped(mwm_division *division, const mwm_atoms *atoms, size_t clusters,
                                mwm_detection *output) {
    mwm_chemistry *chemistry = &output->chemistry;
    chemistry->is_trapped = calloc(atoms->count + 1, 1);
    chemistry->trapped_in_clusters = calloc(clusters + 1, sizeof(double));
    if (!chemistry->is_trapped || !chemistry->trapped_in_clusters) return CSPMWM_ERROR_MEMORY;
    if (!output->defects.point_count) return CSPMWM_OK;
    gas g = {0};
    const double touch = TOUCH * output->totals.spacing;
    cspmwm_status status = list_gas(&g, division, atoms, touch);
    if (!status) status = trap_at_sites(&g, division, output);
    if (!status) status = trap_by_touch(&g, touch);
    /* After those of the clusters comes the total. */
    double *counts = chemistry->trapped_in_clusters;
    for (size_t k = 0; !status && k < g.atoms.count; k++) {
        if (g.rows[k] == MWM_UNFLAGGED) continue;
        chemistry->is_trapped[((const size_t *)g.atoms.memory.data)[k]] = true;
        if (g.rows[k] >= 0) counts[g.rows[k]]++;
        counts[clusters]++;
    }
    if (!status) mwm_sum_over(&division->processes, counts, clusters + 1);
    chemistry->trapped = counts[clusters];
    mwm_clear(&g.atoms);
    mwm_points_release(&g.points);
    mwm_halo_release(&g.halo);
    free(g.rows);
    return status;
}
