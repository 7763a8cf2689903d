/* Sorts points into cubic cells, and finds those in the cells around one. */
#include "grid.h"

#include "base/threads.h"
#include "candidates.h"

#include <string.h>

enum { GRAIN = 4096 };

/* Cell numbers are clamped here, where rounding moves them by 1e-4 at most; cells are wider than
 * asked by more than that. Clamping never separates neighbours, so it costs only speed. */
#define LAST_CELL 0x1p38
#define SLACK 1.001

typedef struct {
    mwm_point *points;
    mwm_grid *grid;
    double per_length;
    mwm_box limits; /* in cells */
    uint64_t mask;
} job;

static inline double clamp(double value, double low, double high) {
    return mwm_max(mwm_min(value, high), low);
}

static inline uint64_t cell_of(const job *j, const double x[3], int d) {
    double low = j->limits.low[d];
    return (uint64_t)(int64_t)(clamp(x[d] * j->per_length, low, j->limits.high[d]) - low);
}

static void choose_layout(const mwm_images *images, mwm_grid *grid, job *j) {
    uint64_t cells[3];
    for (int d = 0; d < 3; d++) {
        j->limits.low[d] = clamp(images->box.low[d] * j->per_length, -LAST_CELL, LAST_CELL);
        j->limits.high[d] = clamp(images->box.high[d] * j->per_length, -LAST_CELL, LAST_CELL);
        cells[d] = cell_of(j, images->box.high, d) + 1;
    }
    grid->stride[0] = 1;
    if ((double)cells[0] * (double)cells[1] * (double)cells[2] <= 2.0 * (double)images->count) {
        grid->stride[1] = cells[0];
        grid->stride[2] = cells[0] * cells[1];
        grid->buckets = grid->stride[2] * cells[2];
        j->mask = UINT64_MAX;
    } else {
        for (grid->buckets = 1; grid->buckets < images->count;) grid->buckets *= 2;
        /* Inverse powers of the plastic number spread any patch of rows evenly. */
        grid->stride[1] = (uint64_t)(0.7548776662466927 * (double)grid->buckets) | 1;
        grid->stride[2] = (uint64_t)(0.5698402909980532 * (double)grid->buckets) | 1;
        j->mask = grid->buckets - 1;
    }
}

static cspmwm_status assign_buckets(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    for (mwm_point *point = j.points + begin; point < j.points + end; point++) {
        uint64_t key = cell_of(&j, point->x, 0) + cell_of(&j, point->x, 1) * j.grid->stride[1] +
                       cell_of(&j, point->x, 2) * j.grid->stride[2];
        point->bucket = (uint32_t)(key & j.mask);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_grid_count(mwm_grid *grid, mwm_images *images, double width, int threads,
                             mwm_crowding *crowding) {
    job j = {.points = images->points, .grid = grid, .per_length = 1 / (SLACK * width)};
    grid->width = width;
    grid->count = images->count;
    choose_layout(images, grid, &j);
    uint32_t *start = mwm_reserve(&grid->start_memory, grid->buckets + 1, sizeof *start);
    grid->start = start;
    if (!start) return CSPMWM_ERROR_MEMORY;
    memset(start, 0, (grid->buckets + 1) * sizeof *start);
    cspmwm_status status = mwm_parallel(threads, images->count, GRAIN, assign_buckets, &j);

    uint64_t pairs = 0;
    uint32_t most = 0;
    for (size_t k = 0; k < images->count; k++) {
        const uint32_t before = start[images->points[k].bucket]++;
        pairs += before;
        most = before > most ? before : most;
    }
    *crowding = (mwm_crowding){1 + 2 * (double)pairs / (double)images->count, most + (size_t)1};
    return status;
}

/* grid->id holds each place's point number on entry. */
static cspmwm_status fetch_points(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    const mwm_grid grid = *j->grid;
    for (size_t k = begin; k < end; k++) {
        const mwm_point *point = &j->points[grid.id[k]];
        grid.x[k] = point->x[0];
        grid.y[k] = point->x[1];
        grid.z[k] = point->x[2];
        grid.id[k] = point->id;
        grid.bucket[k] = point->bucket;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_grid_sort(mwm_grid *grid, const mwm_images *images, int threads) {
    mwm_point *points = images->points;
    size_t room = (grid->count / MWM_OVERRUN + 2) * MWM_OVERRUN;
    grid->x = mwm_reserve(&grid->point_memory, room, 3 * sizeof(double) + 2 * sizeof(uint32_t));
    if (!grid->x) return CSPMWM_ERROR_MEMORY;
    grid->y = grid->x + room;
    grid->z = grid->y + room;
    grid->id = (uint32_t *)(grid->z + room);
    grid->bucket = grid->id + room;
    for (size_t k = grid->count; k < room; k++) grid->x[k] = grid->y[k] = grid->z[k] = 0;

    uint32_t *start = grid->start, total = 0;
    for (size_t b = 0; b <= grid->buckets; b++) start[b] = total += start[b];
    for (size_t k = grid->count; k-- > 0;) grid->id[--start[points[k].bucket]] = (uint32_t)k;
    return mwm_parallel(threads, grid->count, GRAIN, fetch_points,
                        &(job){.points = points, .grid = grid});
}

static void insert_sorted(mwm_span *runs, size_t *count, uint64_t begin, uint64_t end) {
    size_t at = (*count)++;
    for (; at > 0 && runs[at - 1].begin > begin; at--) runs[at] = runs[at - 1];
    runs[at] = (mwm_span){(uint32_t)begin, (uint32_t)end};
}

/* Rows of the stencil can share buckets, in a hash or in a grid under three cells wide. Merging
 * them keeps any point from being a candidate twice. */
cspmwm_status mwm_grid_reach(mwm_grid *grid, int cells) {
    int64_t side = 2 * cells + 1, buckets = (int64_t)grid->buckets;
    mwm_span *runs = mwm_reserve(&grid->stencil_memory, (size_t)(2 * side * side), sizeof *runs);
    grid->stencil = runs;
    if (!runs) return CSPMWM_ERROR_MEMORY;

    size_t count = 0;
    for (int64_t k = -cells; k <= cells; k++)
        for (int64_t j = -cells; j <= cells; j++) {
            int64_t offset = k * (int64_t)grid->stride[2] + j * (int64_t)grid->stride[1] - cells;
            int64_t begin = (offset % buckets + buckets) % buckets;
            int64_t end = begin + (side < buckets ? side : buckets);
            insert_sorted(runs, &count, begin, end < buckets ? end : buckets);
            if (end > buckets) insert_sorted(runs, &count, 0, end - buckets);
        }

    size_t last = 0;
    for (size_t k = 1; k < count; k++) {
        if (runs[k].begin > runs[last].end)
            runs[++last] = runs[k];
        else if (runs[k].end > runs[last].end)
            runs[last].end = runs[k].end;
    }
    /* Offsets are modular, so the bucket's own row was cut in two at 0. Join it again. */
    if (last > 0 && runs[last].end == grid->buckets) {
        runs[0] = (mwm_span){runs[last].begin, runs[last].end + runs[0].end};
        last--;
    }
    grid->stencil_count = last + 1;
    return CSPMWM_OK;
}

size_t mwm_grid_spans(const mwm_grid *grid, size_t bucket, mwm_span *spans) {
    const uint32_t *start = grid->start;
    size_t count = 0;
    for (size_t k = 0; k < grid->stencil_count; k++) {
        size_t begin = bucket + grid->stencil[k].begin, end = bucket + grid->stencil[k].end;
        if (begin >= grid->buckets) {
            begin -= grid->buckets;
            end -= grid->buckets;
        }
        if (end > grid->buckets) {
            spans[count++] = (mwm_span){0, start[end - grid->buckets]};
            end = grid->buckets;
        }
        spans[count++] = (mwm_span){start[begin], start[end]};
    }
    return count;
}

void mwm_grid_release(mwm_grid *grid) {
    mwm_release(&grid->start_memory);
    mwm_release(&grid->point_memory);
    mwm_release(&grid->stencil_memory);
}
