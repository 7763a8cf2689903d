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
    mwm_cloud around = {0};
    for (; begin < end; begin++) {
        if (!j->flags[begin]) continue;
        j->kinds[begin] = mwm_layer_kind(j->scene, begin);
        if (j->kinds[begin] != CSPMWM_KIND_OTHER) continue;
        bool faces = false;
        if (!mwm_check_for_space(j->scene, begin, &around, &faces)) break;
        if (faces) j->kinds[begin] = CSPMWM_KIND_SURFACE;
    }
    mwm_cloud_release(&around);
    return begin < end ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to it. */
cspmwm_status mwm_name_layers_and_surfaces(const mwm_scene *scene, const uint8_t *flags,
                                           uint8_t *kinds) {
    mwm_pair_layers(scene);
    return mwm_parallel(scene->threads, scene->owned, PIECE, name_piece,
                        &(job){scene, flags, kinds});
}
