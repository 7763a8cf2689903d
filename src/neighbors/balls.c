/* Sorts points into hashed cells, to find those in any ball. */
#include "balls.h"

#include "base/threads.h"
#include "bounds.h"
#include "candidates.h"

#include <stdlib.h>
#include <string.h>

static inline size_t bucket_of(const mwm_balls *balls, mwm_ball_point p) {
    return mwm_bucket_at(balls, p.at[0] >> MWM_BALL_CELL_BITS, p.at[1] >> MWM_BALL_CELL_BITS,
                         p.at[2] >> MWM_BALL_CELL_BITS);
}

static int64_t find_apart(const mwm_balls *balls) {
    enum { FURTHEST = 8 };
    int64_t apart = FURTHEST;
    for (int64_t k = 0; k <= FURTHEST; k++)
        for (int64_t j = k ? -FURTHEST : 1; j <= FURTHEST; j++) {
            const size_t ahead = mwm_bucket_at(balls, 0, j, k), behind = balls->mask + 1 - ahead;
            int64_t gap = (int64_t)(ahead < behind ? ahead : behind);
            gap = gap > k ? gap : k;
            gap = gap > llabs(j) ? gap : llabs(j);
            apart = gap <= apart ? gap - 1 : apart;
        }
    return apart;
}

static cspmwm_status make_room(mwm_balls *balls, size_t count) {
    size_t buckets = 1024;
    while (buckets < count / 2) buckets *= 2;
    balls->mask = buckets - 1;
    balls->stride[0] = (uint64_t)(0.7548776662466927 * (double)buckets) | 1;
    balls->stride[1] = (uint64_t)(0.5698402909980532 * (double)buckets) | 1;
    balls->apart = find_apart(balls);
    balls->start = mwm_reserve(&balls->start_memory, buckets + 1, sizeof *balls->start);
    const size_t room = count + MWM_OVERRUN;
    balls->points = mwm_reserve(&balls->point_memory, room, 3 * sizeof *balls->points);
    if (!balls->start || !balls->points) return CSPMWM_ERROR_MEMORY;
    balls->xy = balls->points + room;
    balls->z = balls->xy + room;
    memset(balls->xy + count, 0, MWM_OVERRUN * sizeof *balls->xy);
    memset(balls->z + count, 0, MWM_OVERRUN * sizeof *balls->z);
    memset(balls->start, 0, (buckets + 1) * sizeof *balls->start);
    return CSPMWM_OK;
}

typedef struct {
    mwm_balls balls;
    const cspmwm_system *system;
    uint32_t *buckets; /* of the points; those that are no neighbours come after the last */
} job;

static cspmwm_status find_buckets(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    for (size_t point = begin; point < end; point++)
        j.buckets[point] =
            (uint32_t)(mwm_role(j.system, point) & CSPMWM_NEIGHBOR
                           ? bucket_of(&j.balls,
                                       mwm_ball_point_of(&j.balls, j.balls.positions + 3 * point))
                           : j.balls.mask + 1);
    return CSPMWM_OK;
}

static cspmwm_status set_coordinates(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_balls b = ((const job *)context)->balls;
    for (size_t place = begin; place < end; place++) {
        const mwm_ball_point p = mwm_ball_point_of(&b, b.positions + 3 * (size_t)b.points[place]);
        b.xy[place] = mwm_xy_of(p);
        b.z[place] = (uint16_t)p.at[2];
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_balls_build(mwm_balls *balls, const cspmwm_system *system, double width) {
    balls->positions = system->positions;
    balls->per_unit = MWM_BALL_CELL / width;
    size_t count = 0;
    for (size_t point = 0; point < system->count; point++)
        count += (mwm_role(system, point) & CSPMWM_NEIGHBOR) != 0;
    if (make_room(balls, count)) return CSPMWM_ERROR_MEMORY;
    if (!count) return CSPMWM_OK;
    job j = {*balls, system, malloc(system->count * sizeof *j.buckets)};
    if (!j.buckets) return CSPMWM_ERROR_MEMORY;
    const int threads = balls->threads ? balls->threads : 1;
    const size_t last = balls->mask;
    uint32_t *start = balls->start;
    mwm_parallel(threads, system->count, MWM_PIECE, find_buckets, &j);
    for (size_t point = 0; point < system->count; point++)
        if (j.buckets[point] <= last) start[j.buckets[point]]++;
    for (size_t bucket = 0; bucket <= last; bucket++) start[bucket + 1] += start[bucket];
    for (size_t point = system->count; point-- > 0;)
        if (j.buckets[point] <= last) balls->points[--start[j.buckets[point]]] = (uint32_t)point;
    free(j.buckets);
    return mwm_parallel(threads, count, MWM_PIECE, set_coordinates, &j);
}

bool mwm_ball(const mwm_balls *balls, const double center[3], double radius, mwm_array *hits) {
    hits->count = 0;
    return !MWM_FOR_ISA(mwm_ball_kernels, balls->isa)->search(balls, center, radius, hits);
}

bool mwm_ball_is_empty(const mwm_balls *balls, const double center[3], double radius) {
    return !MWM_FOR_ISA(mwm_ball_kernels, balls->isa)->search(balls, center, radius, NULL);
}

void mwm_balls_release(mwm_balls *balls) {
    mwm_release(&balls->start_memory);
    mwm_release(&balls->point_memory);
}
