/* The atoms that the steps of identification look at. */
#include "scene.h"

#include <stdlib.h>

cspmwm_status mwm_scene_build(mwm_scene *scene, mwm_division *division, cspmwm_crystal crystal,
                              double spacing) {
    mwm_points *points = &division->points;
    *scene = (mwm_scene){
        .crystal = crystal,
        .spacing = spacing,
        .owned = points->owned,
        .threads = division->threads,
        .balls = {.isa = division->search->isa, .threads = division->threads, .unit = spacing},
        .locals = scene->locals};
    const cspmwm_system empty = mwm_system_in(&division->domain.shape);
    cspmwm_status status = mwm_reduced_cell(&empty, &scene->cell);
    scene->wraps =
        division->processes.count == 1 && mwm_is_wide(&scene->cell, MWM_FEW_BONDS * spacing);
    const double depth = (scene->wraps ? MWM_BALL_DEPTH : MWM_SCENE_DEPTH) * spacing;
    mwm_search_shrink(division->search);
    if (!status) status = mwm_halo_build(&scene->halo, division, depth, "cutoff", points);
    if (status) return status;
    for (size_t point = points->owned; point < points->count; point++)
        points->roles[point] |= CSPMWM_CENTER;
    scene->system = mwm_system_of(points);
    scene->periodic = mwm_periodic_system(division);
    status = mwm_balls_build(&scene->balls, &scene->system, 1.5 * spacing);
    if (!status) scene->balls.tags = scene->tags = calloc(scene->system.count + 1, 1);
    return status || scene->tags ? status : CSPMWM_ERROR_MEMORY;
}

void mwm_scene_release(mwm_scene *scene) {
    mwm_halo_release(&scene->halo);
    mwm_balls_release(&scene->balls);
    free(scene->locals);
    free(scene->tags);
    free(scene->borders);
    free(scene->grains);
    scene->locals = NULL;
    scene->tags = scene->borders = NULL;
    scene->grains = NULL;
}

void mwm_shorten(const mwm_cell *cell, double r[3]) {
    double sum[3] = {r[0], r[1], r[2]};
    for (int d = 0; d < cell->periodic; d++)
        mwm_add_scaled(sum, -mwm_round(mwm_dot(cell->inverse[d], r)), cell->vector[d]);
    for (int d = 0; d < 3; d++) r[d] = sum[d];
}

double mwm_atomic_volume(const mwm_scene *scene) {
    const int atoms = scene->crystal == CSPMWM_BCC          ? 2
                      : mwm_inner_neighbors(scene->crystal) ? 8
                                                            : 4;
    return scene->width * scene->width * scene->height / atoms;
}
