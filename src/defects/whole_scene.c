/* The scene of a system that one process holds whole. */
#include "whole_scene.h"

#include <stdlib.h>
#include <string.h>

cspmwm_status mwm_whole_scene_build(mwm_whole_scene *whole, mwm_search *search,
                                    const cspmwm_system *system) {
    mwm_scene *scene = &whole->scene;
    const mwm_images *images = &search->images;
    cspmwm_status status = mwm_bounds_start(&search->bounds, system, scene->threads);
    if (!status) status = mwm_bounds_measure(&search->bounds, system, scene->threads);
    if (!status)
        status = mwm_images_build(&search->images, system, &search->bounds,
                                  mwm_scene_depth(scene->spacing), scene->threads);
    if (status) return status;
    whole->positions = malloc(images->count * sizeof(double[3]));
    whole->sources = malloc((images->count - system->count + 1) * sizeof *whole->sources);
    if (!whole->positions || !whole->sources) return CSPMWM_ERROR_MEMORY;

    size_t count = scene->owned = system->count;
    for (size_t point = 0; point < images->count; point++) {
        const uint32_t id = images->ids[point], atom = id & MWM_INDEX;
        if (id & MWM_IDLE) whole->sources[count - system->count] = atom;
        memcpy(whole->positions + 3 * (id & MWM_IDLE ? count++ : atom),
               images->positions + 3 * point, sizeof(double[3]));
    }
    mwm_search_shrink(search);
    scene->system = (cspmwm_system){.count = count, .positions = whole->positions};

    const mwm_lattice *cell = &search->bounds.lattice;
    for (int d = 0; d < cell->periodic; d++)
        if (2 * mwm_scene_depth(scene->spacing) * mwm_norm(cell->inverse[d]) >= 1) return CSPMWM_OK;
    scene->ring = system;
    scene->cell = *cell;
    scene->sources = whole->sources;
    return CSPMWM_OK;
}

void mwm_whole_scene_forward(const mwm_whole_scene *whole, mwm_verdict *verdicts) {
    for (size_t point = whole->scene.owned; point < whole->scene.system.count; point++)
        verdicts[point] = verdicts[whole->sources[point - whole->scene.owned]];
}

void mwm_whole_scene_release(mwm_whole_scene *whole) {
    mwm_balls_release(&whole->scene.balls);
    free(whole->positions);
    free(whole->sources);
}
