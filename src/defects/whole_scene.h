/* The scene of a system that one process holds whole, with its periodic images. */
#ifndef MWM_DEFECTS_WHOLE_SCENE_H
#define MWM_DEFECTS_WHOLE_SCENE_H

#include "neighbors/search.h"
#include "scene.h"

typedef struct {
    mwm_scene scene;
    double *positions;
    uint32_t *sources; /* the atom of each point beyond the owned ones */
} mwm_whole_scene;

/* Sets the scene's system, from its crystal and spacing. The atoms come first, moved into a cell.
 */
cspmwm_status mwm_whole_scene_build(mwm_whole_scene *whole, mwm_search *search,
                                    const cspmwm_system *system);
/* Copies each atom's verdict to its images. */
void mwm_whole_scene_forward(const mwm_whole_scene *whole, mwm_verdict *verdicts);
void mwm_whole_scene_release(mwm_whole_scene *whole);

#endif
