/* Finds the solutes that vacancies have trapped. */
#include "trapped.h"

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

/* The vacancies. */
typedef struct {
    double (*positions)[3];
    int32_t *rows;
    mwm_periodic_balls balls;
} traps;

static cspmwm_status list_traps(traps *t, const mwm_division *division, double spacing,
                                const mwm_point_defects *out) {
    t->positions = calloc(out->count + 1, sizeof *t->positions);
    t->rows = calloc(out->count + 1, sizeof *t->rows);
    if (!t->positions || !t->rows) return CSPMWM_ERROR_MEMORY;
    size_t count = 0;
    for (size_t k = 0; k < out->count; k++) {
        if (out->points[k].sign > 0) continue;
        memcpy(t->positions[count], out->points[k].position, sizeof *t->positions);
        t->rows[count++] =
            out->points[k].cluster < 0 ? MWM_UNLISTED : (int32_t)out->points[k].cluster;
    }
    return mwm_periodic_balls_build(&t->balls, &division->basis, count, t->positions[0],
                                    2 * spacing);
}

/* The solutes, and the images of those nearby. */
typedef struct {
    mwm_indices atoms;
    mwm_points points;
    mwm_halo halo;
    int32_t *rows; /* of each one's cluster, or MWM_UNLISTED; MWM_UNFLAGGED if it is free */
} gas;

static cspmwm_status list_gas(gas *g, mwm_division *division, const mwm_atoms *atoms,
                              double touch) {
    for (uint32_t atom = 0; atom < atoms->count; atom++)
        if (atoms->species.solutes[atom] && !MWM_PUSH(&g->atoms, atom)) return CSPMWM_ERROR_MEMORY;
    if (mwm_points_select(&g->points, &division->points, &g->atoms)) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status = mwm_halo_build(&g->halo, division, touch, "cutoff", &g->points);
    if (!status) g->rows = calloc(g->points.count + g->points.owned + 1, sizeof *g->rows);
    return status || g->rows ? status : CSPMWM_ERROR_MEMORY;
}

static cspmwm_status trap_at_sites(gas *g, const mwm_division *division, double spacing,
                                   const mwm_point_defects *points) {
    traps t = {0};
    cspmwm_status status = list_traps(&t, division, spacing, points);
    for (size_t k = 0; !status && k < g->points.owned; k++) {
        status = mwm_periodic_ball(&t.balls, g->points.positions + 3 * k, AT_A_SITE * spacing);
        if (!status) g->rows[k] = mwm_nearest_row(&t.balls.hits, t.rows, spacing);
    }
    free((void *)t.positions);
    free(t.rows);
    mwm_periodic_balls_release(&t.balls);
    return status;
}

/* Gas under pressure pushes the walls of its bubble back, so it reaches beyond the empty sites. */
static cspmwm_status trap_by_touch(gas *g, double touch) {
    mwm_balls balls = {0};
    mwm_hits hits = {0};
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
    MWM_CLEAR(&hits);
    return status;
}

cspmwm_status mwm_count_trapped(mwm_division *division, const mwm_atoms *atoms, double spacing,
                                const mwm_point_defects *points, size_t clusters,
                                mwm_trapped *trapped) {
    trapped->of_atoms = calloc(atoms->count + 1, 1);
    trapped->of_clusters = calloc(clusters + 1, sizeof(double));
    if (!trapped->of_atoms || !trapped->of_clusters) return CSPMWM_ERROR_MEMORY;
    if (!points->count) return CSPMWM_OK;
    gas g = {0};
    const double touch = TOUCH * spacing;
    cspmwm_status status = list_gas(&g, division, atoms, touch);
    if (!status) status = trap_at_sites(&g, division, spacing, points);
    if (!status) status = trap_by_touch(&g, touch);
    /* After those of the clusters comes the total. */
    double *counts = trapped->of_clusters;
    for (size_t k = 0; !status && k < g.atoms.count; k++) {
        if (g.rows[k] == MWM_UNFLAGGED) continue;
        trapped->of_atoms[g.atoms.items[k]] = true;
        if (g.rows[k] >= 0) counts[g.rows[k]]++;
        counts[clusters]++;
    }
    if (!status) mwm_sum_over(&division->processes, counts, clusters + 1);
    trapped->atoms = counts[clusters];
    MWM_CLEAR(&g.atoms);
    mwm_points_release(&g.points);
    mwm_halo_release(&g.halo);
    free(g.rows);
    return status;
}
