/* The loops of the index of balls; compiled once per instruction set. */
#ifndef MWM_NEIGHBORS_BALL_KERNELS_H
#define MWM_NEIGHBORS_BALL_KERNELS_H

#include "base/array.h"
#include "base/geometry.h"
#include "base/isa.h"
#include "cloud.h"

/* Zero-initialise. */
typedef struct {
    mwm_isa isa; /* worth setting if there will be many searches */
    int threads; /* for the sort; 0 is 1 */
    double unit; /* of length, for clouds */

    const double *positions;
    double per_length; /* coarse units in one of length */
    int axes[3];       /* that x, y and z stand for below */
    uint32_t mask, stride[2];
    int64_t apart;   /* places no more rows apart than this along each axis share no bucket */
    uint32_t *start; /* each bucket's first place */
    uint32_t *points, *xy,
        *z; /* by place: the point, 16 bits of each coarse coordinate, and the tag */
    mwm_buffer start_memory, point_memory;
} mwm_balls;

typedef struct {
    double square; /* distance from the ball's centre */
    size_t point;
} mwm_hit;
typedef MWM_ARRAY(mwm_hit) mwm_hits;

/* In coarse units: the width of a row along y and z, and the length of its cells along x. */
enum { MWM_ROW_BITS = 10, MWM_ROW = 1 << MWM_ROW_BITS, MWM_ROW_CELL_BITS = MWM_ROW_BITS - 1 };

static inline uint32_t mwm_bucket_at(const mwm_balls *balls, int64_t i, int64_t j, int64_t k) {
    return ((uint32_t)i + (uint32_t)j * balls->stride[0] + (uint32_t)k * balls->stride[1]) &
           balls->mask;
}

typedef struct {
    /* Sets the buckets and the coarse coordinates of some points. */
    void (*locate)(const mwm_balls *balls, const double *positions, size_t count, uint32_t *buckets,
                   uint32_t *xy, uint32_t *z);
    /* Appends the hits, and returns whether memory ran out. Without hits, returns whether there is
     * one. */
    bool (*search)(const mwm_balls *balls, const double center[3], double radius, mwm_hits *hits);
    /* See mwm_ball_cloud. */
    bool (*cloud)(const mwm_balls *balls, const double center[3], double radius, unsigned least_tag,
                  mwm_cloud *cloud);
} mwm_ball_kernels;

extern const mwm_ball_kernels MWM_FOR_EACH_ISA(mwm_ball_kernels);

#endif
