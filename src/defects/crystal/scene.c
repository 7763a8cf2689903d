/* The atoms that the steps of identification look at. */
#include "scene.h"

#include <stdlib.h>

/* Keeps the tags that the owned atoms have. */
static cspmwm_status take_points(mwm_scene *scene, mwm_division *division) {
    mwm_points *points = &division->points;
    memset(points->roles + points->owned, CSPMWM_CENTER | CSPMWM_NEIGHBOR,
           points->count - points->owned);
    scene->system = mwm_system_of(points);
    scene->periodic = mwm_periodic_system(division);
    uint8_t *tags = calloc(scene->system.count + 1, 1);
    if (!tags) return CSPMWM_ERROR_MEMORY;
    if (scene->tags) memcpy(tags, scene->tags, scene->owned);
    free(scene->tags);
    scene->balls.tags = scene->tags = tags;
    return CSPMWM_OK;
}

cspmwm_status mwm_scene_build(mwm_scene *scene, mwm_division *division, cspmwm_crystal crystal,
                              double spacing) {
    mwm_points *points = &division->points;
    *scene = (mwm_scene){
        .crystal = crystal,
        .spacing = spacing,
        .owned = points->owned,
        .threads = division->threads,
        .balls = {.isa = division->search->isa, .threads = division->threads, .unit = spacing}};
    const cspmwm_system empty = mwm_system_in(&division->domain.shape);
    cspmwm_status status = mwm_reduced_cell(&empty, &scene->cell);
    scene->wraps =
        division->processes.count == 1 && mwm_is_wide(&scene->cell, MWM_FEW_BONDS * spacing);
    mwm_search_shrink(division->search);
    mwm_halo_start(&scene->halo, division, points);
    if (!status && !scene->wraps)
        status =
            mwm_halo_build(&scene->halo, division, MWM_SCENE_DEPTH * spacing, "cutoff", points);
    return status ? status : take_points(scene, division);
}

cspmwm_status mwm_scene_index(mwm_scene *scene, mwm_division *division) {
    cspmwm_status status = CSPMWM_OK;
    if (scene->wraps) {
        status = mwm_halo_build(&scene->halo, division, MWM_BALL_DEPTH * scene->spacing, "cutoff",
                                &division->points);
        if (!status) status = take_points(scene, division);
        if (!status) status = mwm_halo_forward(&scene->halo, scene->tags, 1);
    }
    return status ? status : mwm_balls_build(&scene->balls, &scene->system, 1.5 * scene->spacing);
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
