/* Finds the points in any ball. */
#include "balls.h"

#include "bounds.h"

#include <stdlib.h>
#include <string.h>

/* Clamping never separates neighbours, so it costs only speed. */
static inline int64_t cell_of(const mwm_balls *balls, double x) {
    return (int64_t)(mwm_max(mwm_min(x * balls->per_width, 0x1p38), -0x1p38) + 0x1p38);
}

static inline size_t bucket_at(const mwm_balls *balls, int64_t i, int64_t j, int64_t k) {
    return ((uint64_t)i + (uint64_t)j * balls->stride[0] + (uint64_t)k * balls->stride[1]) &
           balls->mask;
}

static size_t bucket_of(const mwm_balls *balls, size_t point) {
    const double *x = balls->positions + 3 * point;
    return bucket_at(balls, cell_of(balls, x[0]), cell_of(balls, x[1]), cell_of(balls, x[2]));
}

static int64_t find_apart(const mwm_balls *balls) {
    enum { FURTHEST = 8 };
    int64_t apart = FURTHEST;
    for (int64_t k = 0; k <= FURTHEST; k++)
        for (int64_t j = k ? -FURTHEST : 1; j <= FURTHEST; j++) {
            const size_t ahead = bucket_at(balls, 0, j, k), behind = balls->mask + 1 - ahead;
            int64_t gap = (int64_t)(ahead < behind ? ahead : behind);
            gap = gap > k ? gap : k;
            gap = gap > llabs(j) ? gap : llabs(j);
            apart = gap <= apart ? gap - 1 : apart;
        }
    return apart;
}

cspmwm_status mwm_balls_build(mwm_balls *balls, const cspmwm_system *system, double width) {
    size_t buckets = 64;
    while (buckets < system->count / 2) buckets *= 2;
    balls->positions = system->positions;
    balls->per_width = 1 / width;
    balls->mask = buckets - 1;
    balls->stride[0] = (uint64_t)(0.7548776662466927 * (double)buckets) | 1;
    balls->stride[1] = (uint64_t)(0.5698402909980532 * (double)buckets) | 1;
    balls->apart = find_apart(balls);
    uint32_t *start = balls->start = mwm_reserve(&balls->start_memory, buckets + 1, sizeof *start);
    balls->points = mwm_reserve(&balls->point_memory, system->count, sizeof *balls->points);
    if (!start || !balls->points) return CSPMWM_ERROR_MEMORY;

    memset(start, 0, (buckets + 1) * sizeof *start);
    for (size_t point = 0; point < system->count; point++)
        if (mwm_role(system, point) & CSPMWM_NEIGHBOR) start[bucket_of(balls, point)]++;
    for (size_t b = 1; b <= buckets; b++) start[b] += start[b - 1];
    for (size_t point = system->count; point-- > 0;)
        if (mwm_role(system, point) & CSPMWM_NEIGHBOR)
            balls->points[--start[bucket_of(balls, point)]] = (uint32_t)point;
    return CSPMWM_OK;
}

typedef struct {
    const double *center;
    double limit; /* squared */
    int64_t j, k; /* the row of cells */
    mwm_array *hits;
    bool is_small; /* no two of its rows share a bucket */
    bool found, failed;
} query;

/* With no branch. Returns the new count. */
static size_t keep_within(const mwm_balls *balls, size_t begin, size_t stop, const query *q,
                          mwm_hit *hits, size_t count) {
    const double center[3] = {q->center[0], q->center[1], q->center[2]}, limit = q->limit,
                 *positions = balls->positions;
    for (const uint32_t *point = balls->points + begin, *last = balls->points + stop; point < last;
         point++) {
        const double square = mwm_square_distance(positions + 3 * (size_t)*point, center);
        hits[count] = (mwm_hit){square, *point};
        count += square < limit;
    }
    return count;
}

/* Far-apart rows share buckets, so a point counts only for its own. */
static void search_buckets(const mwm_balls *balls, size_t first, size_t end, query *q) {
    const size_t begin = balls->start[first], stop = balls->start[end];
    mwm_hit one, *hits = &one;
    size_t count = 0;
    if (q->hits) {
        count = q->hits->count;
        const size_t room = count + (stop - begin) + 1;
        hits = room * sizeof *hits <= q->hits->memory.bytes
                   ? q->hits->memory.data
                   : mwm_extend(&q->hits->memory, room, sizeof *hits);
        q->failed |= !hits;
    }
    if (q->hits && hits && q->is_small) {
        q->hits->count = keep_within(balls, begin, stop, q, hits, count);
        return;
    }
    for (size_t place = begin; place < stop && hits; place++) {
        const double *x = balls->positions + 3 * (size_t)balls->points[place];
        const double square = mwm_square_distance(x, q->center);
        const bool hit =
            square < q->limit && cell_of(balls, x[1]) == q->j && cell_of(balls, x[2]) == q->k;
        hits[count] = (mwm_hit){square, balls->points[place]};
        count += hit && q->hits;
        q->found |= hit;
    }
    if (q->hits) q->hits->count = count;
}

/* From the centre to the nearest side of a cell, along one axis. */
static double gap_to(const mwm_balls *balls, int64_t cell, double x) {
    const double at = mwm_max(mwm_min(x * balls->per_width, 0x1p38), -0x1p38),
                 low = (double)cell - 0x1p38;
    return mwm_max(mwm_max(low - at, at - low - 1) - 1e-3, 0) / balls->per_width;
}

static void search_rows(const mwm_balls *balls, double radius, query *q) {
    const double *c = q->center;
    const int64_t first_j = cell_of(balls, c[1] - radius), last_j = cell_of(balls, c[1] + radius);
    q->is_small = 2.001 * radius * balls->per_width < (double)balls->apart;
    for (q->k = cell_of(balls, c[2] - radius); q->k <= cell_of(balls, c[2] + radius); q->k++)
        for (q->j = first_j; q->j <= last_j && (q->hits || !q->found); q->j++) {
            const double y = gap_to(balls, q->j, c[1]), z = gap_to(balls, q->k, c[2]);
            if (y * y + z * z >= q->limit) continue;
            const double half = sqrt(q->limit - y * y - z * z);
            const int64_t i = cell_of(balls, c[0] - half);
            const size_t buckets = balls->mask + 1,
                         cells = (size_t)(cell_of(balls, c[0] + half) - i) + 1;
            const size_t first = bucket_at(balls, i, q->j, q->k),
                         end = first + (cells < buckets ? cells : buckets);
            search_buckets(balls, first, end < buckets ? end : buckets, q);
            if (end > buckets) search_buckets(balls, 0, end - buckets, q);
        }
}

bool mwm_ball(const mwm_balls *balls, const double center[3], double radius, mwm_array *hits) {
    query q = {.center = center, .limit = radius * radius, .hits = hits};
    hits->count = 0;
    search_rows(balls, radius, &q);
    return !q.failed;
}

bool mwm_ball_is_empty(const mwm_balls *balls, const double center[3], double radius) {
    query q = {.center = center, .limit = radius * radius};
    search_rows(balls, radius, &q);
    return !q.found;
}

void mwm_balls_release(mwm_balls *balls) {
    mwm_release(&balls->start_memory);
    mwm_release(&balls->point_memory);
}
