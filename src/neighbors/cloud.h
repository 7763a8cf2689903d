/* The points of one ball, as seen from its centre, laid out for vector loops. */
#ifndef MWM_NEIGHBORS_CLOUD_H
#define MWM_NEIGHBORS_CLOUD_H

#include "base/buffer.h"

#include <stdint.h>

enum { MWM_CLOUD_PADDING = 16 };

/* Zero-initialise. After the last point comes the padding: at 0, with an infinite square and a tag
 * of 0. */
typedef struct {
    size_t count;
    uint32_t *points, *tags;
    float *x[3], *squares; /* in the unit of the index */
    uint32_t *spare;       /* a word for each point and its padding, for the caller's use */
    size_t room;
    mwm_buffer memory;
} mwm_cloud;

/* Keeps its points. False if memory ran out. */
bool mwm_enlarge_cloud(mwm_cloud *cloud, size_t count);

static inline bool mwm_make_room_in_cloud(mwm_cloud *cloud, size_t count) {
    return count + MWM_CLOUD_PADDING <= cloud->room || mwm_enlarge_cloud(cloud, count);
}

static inline void mwm_cloud_release(mwm_cloud *cloud) {
    mwm_release(&cloud->memory);
    *cloud = (mwm_cloud){0};
}

#endif
