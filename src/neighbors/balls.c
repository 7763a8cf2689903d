/* Sorts points into cells, to find those in any ball. */
#include "balls.h"

#include "base/threads.h"
#include "bounds.h"
#include "candidates.h"

#include <stdlib.h>
#include <string.h>

enum { FURTHEST = 8 };   /* rows across a small ball */
enum { MOST_PARTS = 4 }; /* of the sort, each of which looks at every point */

static int64_t find_apart(const mwm_balls *balls) {
    int64_t apart = FURTHEST;
    for (int64_t k = 0; k <= FURTHEST; k++)
        for (int64_t j = k ? -FURTHEST : 1; j <= FURTHEST; j++) {
            const uint32_t ahead = mwm_bucket_at(balls, 0, j, k), behind = balls->mask + 1 - ahead;
            int64_t gap = (ahead < behind ? ahead : behind) >> (MWM_ROW_BITS - MWM_ROW_CELL_BITS);
            gap = gap > k ? gap : k;
            gap = gap > llabs(j) ? gap : llabs(j);
            apart = gap <= apart ? gap - 1 : apart;
        }
    return apart;
}

enum { BOXES = 64 };

typedef struct {
    const mwm_balls *balls;
    size_t grain;
    mwm_box boxes[BOXES];
} enclosing;

static cspmwm_status enclose_part(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    enclosing *e = context;
    mwm_box box = mwm_empty_box();
    MWM_FOR_ISA(mwm_point_kernels, e->balls->isa)
        ->enclose(e->balls->positions + 3 * begin, end - begin, &box);
    e->boxes[begin / e->grain] = box;
    return CSPMWM_OK;
}

static int threads_of(const mwm_balls *balls) { return balls->threads ? balls->threads : 1; }

static mwm_box box_around(const mwm_balls *balls, size_t count) {
    enclosing e = {.balls = balls, .grain = count / BOXES + MWM_PIECE};
    mwm_parallel(threads_of(balls), count, e.grain, enclose_part, &e);
    mwm_box box = mwm_empty_box();
    for (size_t k = 0; k * e.grain < count; k++) mwm_enclose(&box, e.boxes[k].low, e.boxes[k].high);
    return box;
}

/* Points that fill their box get a bucket for each cell, so that what is close in space is close in
 * memory. For others the strides are a hash. */
static void choose_layout(mwm_balls *balls, const cspmwm_system *system, size_t count) {
    uint32_t buckets = 1024;
    while (buckets < count / 2) buckets *= 2;
    balls->mask = buckets - 1;
    const mwm_box box = box_around(balls, 2 * count > system->count ? system->count : 0);
    mwm_order_axes(system->positions, system->count, MWM_ROW / balls->per_length, balls->axes);
    double cells[3];
    for (int d = 0; d < 3; d++)
        cells[d] = (mwm_max(fabs(box.high[balls->axes[d]] - box.low[balls->axes[d]]) *
                                balls->per_length / MWM_ROW,
                            FURTHEST) +
                    1) *
                   (d ? 1 : MWM_ROW >> MWM_ROW_CELL_BITS);
    const bool dense = cells[0] * cells[1] * cells[2] <= buckets;
    balls->stride[0] = (uint32_t)(dense ? cells[0] : 0.7548776662466927 * buckets) | 1;
    balls->stride[1] = dense ? balls->stride[0] * (uint32_t)cells[1]
                             : (uint32_t)(0.5698402909980532 * buckets) | 1;
    balls->apart = find_apart(balls);
}

static cspmwm_status make_room(mwm_balls *balls, size_t count) {
    const size_t starts = (size_t)balls->mask + 2, room = count + MWM_OVERRUN;
    balls->start = mwm_reserve(&balls->start_memory, starts, sizeof *balls->start);
    balls->points = mwm_reserve(&balls->point_memory, room, 3 * sizeof *balls->points);
    if (!balls->start || !balls->points) return CSPMWM_ERROR_MEMORY;
    balls->xy = balls->points + room;
    balls->z = balls->xy + room;
    memset(balls->xy + count, 0, MWM_OVERRUN * sizeof *balls->xy);
    memset(balls->z + count, 0, MWM_OVERRUN * sizeof *balls->z);
    if (!count) memset(balls->start, 0, starts * sizeof *balls->start);
    return CSPMWM_OK;
}

/* The points that are indexed, in their order. */
typedef struct {
    const mwm_balls *balls;
    size_t count;
    uint32_t *points, *buckets, *xy, *z;
    bool takes_all;                   /* so the points need not be listed beforehand */
    uint32_t borders[MOST_PARTS + 1]; /* between the parts, as buckets */
} job;

static cspmwm_status locate_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    const mwm_ball_kernels *kernels = MWM_FOR_ISA(mwm_ball_kernels, j->balls->isa);
    for (size_t k = begin; j->takes_all && k < end; k++) j->points[k] = (uint32_t)k;
    for (size_t run = 0; begin < end; begin += run) {
        const uint32_t *points = j->points + begin;
        run = end - begin;
        if (points[run - 1] - points[0] != run - 1)
            for (run = 1; points[run] == points[0] + run;) run++;
        kernels->locate(j->balls, j->balls->positions + 3 * (size_t)points[0], run,
                        j->buckets + begin, j->xy + begin, j->z + begin);
    }
    return CSPMWM_OK;
}

/* Sorts the points of one range of buckets, by counting. */
static cspmwm_status sort_part(void *context, int thread, size_t part, size_t end) {
    (void)thread, (void)end;
    const job j = *(const job *)context;
    const mwm_balls b = *j.balls;
    const uint32_t first = j.borders[part], width = j.borders[part + 1] - first;
    uint32_t total = 0;
    memset(b.start + first, 0, width * sizeof *b.start);
    for (size_t k = 0; k < j.count; k++) {
        if (j.buckets[k] - first < width)
            b.start[j.buckets[k]]++;
        else
            total += j.buckets[k] < first;
    }
    for (uint32_t bucket = first; bucket < first + width; bucket++)
        b.start[bucket] = total += b.start[bucket];
    for (size_t k = j.count; k-- > 0;) {
        if (j.buckets[k] - first >= width) continue;
        const uint32_t place = --b.start[j.buckets[k]];
        b.points[place] = j.points[k];
        b.xy[place] = j.xy[k];
        b.z[place] = j.z[k];
    }
    return CSPMWM_OK;
}

static int by_bucket(const void *a, const void *b) {
    return MWM_ORDER(*(const uint32_t *)a, *(const uint32_t *)b);
}

/* A sample tells which ranges hold about as many points. */
static void sort_by_bucket(job *j, int threads) {
    enum { SAMPLE = 96 };
    const size_t parts = threads < MOST_PARTS ? (size_t)threads : MOST_PARTS;
    uint32_t sample[SAMPLE];
    if (parts > 1) {
        for (size_t k = 0; k < SAMPLE; k++) sample[k] = j->buckets[k * j->count / SAMPLE];
        qsort(sample, SAMPLE, sizeof *sample, by_bucket);
    }
    for (size_t part = 1; part < parts; part++) j->borders[part] = sample[part * SAMPLE / parts];
    j->borders[parts] = j->balls->mask + 2;
    mwm_parallel((int)parts, parts, 1, sort_part, j);
}

cspmwm_status mwm_balls_build(mwm_balls *balls, const cspmwm_system *system, double width) {
    balls->positions = system->positions;
    balls->per_length = MWM_ROW / width;
    const size_t count = mwm_count_neighbors(system);
    choose_layout(balls, system, count);
    if (make_room(balls, count)) return CSPMWM_ERROR_MEMORY;
    if (!count) return CSPMWM_OK;
    uint32_t *words = mwm_allocate(4 * count * sizeof *words);
    if (!words) return CSPMWM_ERROR_MEMORY;
    job j = {balls,
             count,
             words,
             words + count,
             words + 2 * count,
             words + 3 * count,
             count == system->count,
             {0}};
    const cspmwm_system all = *system;
    for (uint32_t point = 0, k = 0; !j.takes_all && k < count; point++) {
        words[k] = point;
        k += (mwm_role(&all, point) & CSPMWM_NEIGHBOR) != 0;
    }
    mwm_parallel(threads_of(balls), count, MWM_PIECE, locate_piece, &j);
    sort_by_bucket(&j, threads_of(balls));
    free(words);
    return CSPMWM_OK;
}

bool mwm_ball(const mwm_balls *balls, const double center[3], double radius, mwm_hits *hits) {
    hits->count = 0;
    return !MWM_FOR_ISA(mwm_ball_kernels, balls->isa)->search(balls, center, radius, hits);
}

bool mwm_ball_is_empty(const mwm_balls *balls, const double center[3], double radius) {
    return !MWM_FOR_ISA(mwm_ball_kernels, balls->isa)->search(balls, center, radius, NULL);
}

bool mwm_ball_cloud(const mwm_balls *balls, const double center[3], double radius,
                    unsigned least_tag, mwm_cloud *cloud) {
    return MWM_FOR_ISA(mwm_ball_kernels, balls->isa)
        ->cloud(balls, center, radius, least_tag, cloud);
}

typedef struct {
    const mwm_balls *balls;
    const uint8_t *tags;
    uint32_t *z;
} tagging;

static cspmwm_status tag_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const tagging t = *(const tagging *)context;
    const uint32_t *points = t.balls->points, *z = t.balls->z;
    for (size_t k = begin; k < end; k++) t.z[k] = z[k] | (uint32_t)t.tags[points[k]] << 16;
    return CSPMWM_OK;
}

cspmwm_status mwm_tag_balls(const mwm_balls *balls, const uint8_t *tags, mwm_balls *tagged) {
    const size_t count = balls->start[balls->mask + 1];
    *tagged = *balls;
    tagged->start_memory = tagged->point_memory = (mwm_buffer){0};
    tagged->z = mwm_reserve(&tagged->point_memory, count + MWM_OVERRUN, sizeof *tagged->z);
    if (!tagged->z) return CSPMWM_ERROR_MEMORY;
    memset(tagged->z + count, 0, MWM_OVERRUN * sizeof *tagged->z);
    return mwm_parallel(threads_of(balls), count, (size_t)4 * MWM_PIECE, tag_piece,
                        &(tagging){balls, tags, tagged->z});
}

void mwm_balls_release(mwm_balls *balls) {
    mwm_release(&balls->start_memory);
    mwm_release(&balls->point_memory);
}
