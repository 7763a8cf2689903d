/* A process's own copy of its atoms, and after them the images that it has received. */
#include "points.h"

#include "base/threads.h"
#include "neighbors/bounds.h"

#include <string.h>

typedef struct {
    const double *from;
    double *to;
} copying;

static cspmwm_status copy_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const copying *j = context;
    memcpy(j->to + 3 * begin, j->from + 3 * begin, (end - begin) * sizeof(double[3]));
    return CSPMWM_OK;
}

cspmwm_status mwm_points_copy(mwm_points *points, size_t count, const double *positions,
                              const uint8_t *roles, int threads) {
    points->count = points->owned = count;
    /* Room for images saves a copy, and takes no memory until it is used. */
    points->positions = mwm_reserve(&points->position_memory, 2 * count, sizeof(double[3]));
    points->roles = mwm_reserve(&points->role_memory, count, 1);
    if (!points->positions || !points->roles) return CSPMWM_ERROR_MEMORY;
    if (roles)
        memcpy(points->roles, roles, count);
    else
        memset(points->roles, CSPMWM_CENTER | CSPMWM_NEIGHBOR, count);
    return mwm_parallel(threads, positions ? count : 0, MWM_PIECE, copy_piece,
                        &(copying){positions, points->positions});
}

cspmwm_status mwm_points_select(mwm_points *points, const mwm_points *from,
                                const mwm_indices *chosen) {
    const cspmwm_status status = mwm_points_copy(points, chosen->count, NULL, NULL, 1);
    for (size_t k = 0; !status && k < chosen->count; k++)
        memcpy(points->positions + 3 * k, from->positions + 3 * (size_t)chosen->items[k],
               sizeof(double[3]));
    return status;
}

cspmwm_status mwm_points_set_images(mwm_points *points, size_t count) {
    points->count = points->owned + count;
    points->positions = mwm_extend(&points->position_memory, points->count, sizeof(double[3]));
    points->roles = mwm_extend(&points->role_memory, points->count, 1);
    if (!points->positions || !points->roles) return CSPMWM_ERROR_MEMORY;
    memset(points->roles + points->owned, CSPMWM_NEIGHBOR, count);
    return CSPMWM_OK;
}

void mwm_points_release(mwm_points *points) {
    mwm_release(&points->position_memory);
    mwm_release(&points->role_memory);
    *points = (mwm_points){0};
}
