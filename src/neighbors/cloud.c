/* The memory of a cloud. */
#include "cloud.h"

#include <string.h>

bool mwm_enlarge_cloud(mwm_cloud *cloud, size_t count) {
    enum { ARRAYS = 7 };
    mwm_cloud larger = {.count = cloud->count, .room = 2 * (count + MWM_CLOUD_PADDING)};
    larger.points = mwm_reserve(&larger.memory, larger.room, sizeof(float[ARRAYS]));
    if (!larger.points) return false;
    larger.tags = larger.points + larger.room;
    larger.spare = larger.tags + larger.room;
    larger.squares = (float *)(larger.spare + larger.room);
    for (size_t d = 0; d < 3; d++) larger.x[d] = larger.squares + (d + 1) * larger.room;
    for (size_t k = 0; k < ARRAYS && cloud->count; k++)
        memcpy(larger.points + k * larger.room, cloud->points + k * cloud->room,
               cloud->count * sizeof(float));
    mwm_release(&cloud->memory);
    *cloud = larger;
    return true;
}
