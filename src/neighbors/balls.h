/* Finds the points in any ball, for steps whose radius differs from one centre to the next. */
#ifndef MWM_NEIGHBORS_BALLS_H
#define MWM_NEIGHBORS_BALLS_H

#include "base/buffer.h"
#include "base/isa.h"
#include "cspmwm.h"

/* Zero-initialise. */
typedef struct {
    mwm_isa isa; /* worth setting if there will be many searches */
    int threads; /* for the sort; 0 is 1 */
    const double *positions;
    double per_unit; /* of the coarse coordinates */
    uint64_t mask, stride[2];
    int64_t apart;   /* cells that differ by no more than this along each axis share no bucket */
    uint32_t *start; /* each bucket's first place */
    uint32_t *points, *xy, *z; /* by place: the point, and 16 bits of each coarse coordinate */
    mwm_buffer start_memory, point_memory;
} mwm_balls;

typedef struct {
    double square; /* distance from the ball's centre */
    size_t point;
} mwm_hit;

/* Sorts the system's neighbours into hashed cells. It must be open, and its positions must stay. */
cspmwm_status mwm_balls_build(mwm_balls *balls, const cspmwm_system *system, double width);
/* Replaces the mwm_hit items of hits. False if memory ran out. */
bool mwm_ball(const mwm_balls *balls, const double center[3], double radius, mwm_array *hits);
bool mwm_ball_is_empty(const mwm_balls *balls, const double center[3], double radius);
void mwm_balls_release(mwm_balls *balls);

#endif
