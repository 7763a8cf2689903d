/* Names the flagged atoms that lie in a layer or at a surface. */
#include "kinds.h"

#include "layers.h"
#include "surface.h"

enum { PIECE = 1024 };

typedef struct {
    const mwm_scene *scene;
    const uint8_t *flags;
    uint8_t *kinds;
} job;

static cspmwm_status name_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    mwm_array around = {0};
    for (; begin < end; begin++) {
        if (!j->flags[begin]) continue;
        j->kinds[begin] = mwm_layer_kind(j->scene, j->scene->locals, begin);
        if (j->kinds[begin] != CSPMWM_KIND_OTHER || !mwm_may_face_space(j->scene, begin)) continue;
        if (!mwm_ball(&j->scene->balls, mwm_position(j->scene, begin),
                      MWM_SIDE_REACH * j->scene->spacing, &around))
            break;
        if (mwm_faces_space(j->scene, begin, &around)) j->kinds[begin] = CSPMWM_KIND_SURFACE;
    }
    mwm_clear(&around);
    return begin < end ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to it. */
cspmwm_status mwm_name_layers_and_surfaces(const mwm_scene *scene, const uint8_t *flags,
                                           uint8_t *kinds) {
    mwm_pair_layers(scene);
    return mwm_parallel(scene->threads, scene->owned, PIECE, name_piece,
                        &(job){scene, flags, kinds});
}
