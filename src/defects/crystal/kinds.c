/* Names the flagged atoms that lie in a layer or at a surface. */
#include "kinds.h"

#include "layers.h"
#include "surface.h"

#include <stdlib.h>

enum { PIECE = 256 };

typedef struct {
    const mwm_scene *scene;
    const uint8_t *flags;
    uint8_t *kinds;
    uint8_t *roles; /* centres: the atoms that may face space */
} job;

static cspmwm_status look_for_layers(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    for (size_t atom = begin; atom < end; atom++) {
        j->kinds[atom] =
            j->flags[atom] ? mwm_layer_kind(j->scene, j->scene->locals, atom) : CSPMWM_KIND_CRYSTAL;
        if (j->kinds[atom] == CSPMWM_KIND_OTHER && mwm_may_face_space(j->scene, atom))
            j->roles[atom] |= CSPMWM_CENTER;
    }
    return CSPMWM_OK;
}

static cspmwm_status look_for_space(void *context, int thread, mwm_candidates *around,
                                    size_t atom) {
    (void)thread;
    const job *j = context;
    if (mwm_faces_space(j->scene, atom, around)) j->kinds[atom] = CSPMWM_KIND_SURFACE;
    return CSPMWM_OK;
}

cspmwm_status mwm_name_layers_and_surfaces(mwm_search *search, const mwm_scene *scene,
                                           const uint8_t *flags, uint8_t *kinds) {
    cspmwm_system chosen = *mwm_bonded(scene);
    job j = {scene, flags, kinds, malloc(chosen.count + 1)};
    if (!j.roles) return CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; point < chosen.count; point++)
        j.roles[point] = mwm_role(&chosen, point) & CSPMWM_NEIGHBOR;
    chosen.roles = j.roles;
    mwm_pair_layers(scene, scene->locals);
    mwm_parallel(scene->threads, scene->owned, PIECE, look_for_layers, &j);
    const cspmwm_status status =
        mwm_search_run(search, &(mwm_query){&chosen, 0, MWM_SIDE_REACH * scene->spacing,
                                            scene->threads, look_for_space, &j, NULL});
    free(j.roles);
    return status;
}
