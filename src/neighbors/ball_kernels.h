/* The search of one ball, and the coarse coordinates that it shares with the sort. */
#ifndef MWM_NEIGHBORS_BALL_KERNELS_H
#define MWM_NEIGHBORS_BALL_KERNELS_H

#include "base/buffer.h"
#include "base/geometry.h"
#include "base/isa.h"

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

enum { MWM_BALL_CELL_BITS = 10, MWM_BALL_CELL = 1 << MWM_BALL_CELL_BITS };
#define MWM_LAST_BALL_UNIT 0x1p48

/* Clamping never separates neighbours, so it costs only speed. */
static inline int64_t mwm_ball_coordinate(const mwm_balls *balls, double x) {
    return (
        int64_t)(mwm_max(mwm_min(x * balls->per_unit, MWM_LAST_BALL_UNIT), -MWM_LAST_BALL_UNIT) +
                 2 * MWM_LAST_BALL_UNIT);
}

static inline size_t mwm_bucket_at(const mwm_balls *balls, int64_t i, int64_t j, int64_t k) {
    return ((uint64_t)i + (uint64_t)j * balls->stride[0] + (uint64_t)k * balls->stride[1]) &
           balls->mask;
}

typedef struct {
    int64_t at[3];
} mwm_ball_point;

static inline mwm_ball_point mwm_ball_point_of(const mwm_balls *balls, const double x[3]) {
    return (mwm_ball_point){{mwm_ball_coordinate(balls, x[0]), mwm_ball_coordinate(balls, x[1]),
                             mwm_ball_coordinate(balls, x[2])}};
}

static inline uint32_t mwm_xy_of(mwm_ball_point p) {
    return (uint32_t)(uint16_t)p.at[0] | (uint32_t)(uint16_t)p.at[1] << 16;
}

typedef struct {
    /* Appends the hits, and returns whether memory ran out. Without hits, returns whether there is
     * one. */
    bool (*search)(const mwm_balls *balls, const double center[3], double radius, mwm_array *hits);
} mwm_ball_kernels;

extern const mwm_ball_kernels MWM_FOR_EACH_ISA(mwm_ball_kernels);

#endif
