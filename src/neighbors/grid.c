/* Sorts points into cubic cells, and finds those in the cells around one. */
#include "grid.h"

#include "base/threads.h"
#include "candidates.h"

#include <string.h>

/* Each part is sorted by one thread. Adding up the counts of more would cost what they save. */
enum { SMALLEST_PART = 4096, MOST_PARTS = 4 };

/* Coarse coordinates are clamped here, where rounding moves them by less than a unit; cells are
 * wider than asked by more than that. Clamping never separates neighbours, so it costs only speed.
 */
#define LAST_UNIT 0x1p50
#define SLACK 1.001

_Static_assert(MWM_FAR == MWM_HIDDEN, "hidden points become far");

typedef struct {
    const mwm_images *images;
    const mwm_grid *grid;
} job;

static inline double clamp(double units) { return mwm_max(mwm_min(units, LAST_UNIT), -LAST_UNIT); }

static void choose_layout(const mwm_images *images, mwm_grid *grid) {
    mwm_layout *layout = &grid->layout;
    layout->per_unit = (1 << MWM_CELL_BITS) / (SLACK * grid->width);
    double cells[3], furthest = 0;
    for (int d = 0; d < 3; d++) {
        layout->limits.low[d] = clamp(images->box.low[d] * layout->per_unit);
        layout->limits.high[d] = clamp(images->box.high[d] * layout->per_unit);
        furthest = mwm_max(furthest, mwm_max(-layout->limits.low[d], layout->limits.high[d]));
        const double units = layout->limits.high[d] - layout->limits.low[d] + 1;
        cells[d] = floor(units / (1 << MWM_CELL_BITS)) + 1;
        /* An empty cell parts the ends of rows, whose coarse coordinates could seem close. */
        cells[d] += cells[d] > 3;
    }
    /* 1 on each axis for rounding two points to whole numbers, and up to as much again for rounding
     * far from the origin. */
    grid->coarse_error = 1.75 * (1 + furthest / LAST_UNIT);
    const int *axes = grid->axes;
    mwm_order_axes(images->positions, images->count, grid->width, grid->axes);
    grid->is_plain = cells[0] * cells[1] * cells[2] <= 2.0 * (double)images->count;
    if (grid->is_plain) {
        for (int a = 0; a < 3; a++) {
            grid->cells[a] = (int)cells[axes[a]];
            grid->is_plain &= mwm_max(-layout->limits.low[a], layout->limits.high[a]) < LAST_UNIT;
        }
        grid->row = (uint32_t)cells[axes[0]];
        grid->layer = (uint32_t)(cells[axes[0]] * cells[axes[1]]);
        grid->buckets = (size_t)(cells[0] * cells[1] * cells[2]);
        layout->mask = UINT32_MAX;
    } else {
        for (grid->buckets = 1; grid->buckets < images->count;) grid->buckets *= 2;
        /* Inverse powers of the plastic number spread any block of rows evenly. */
        grid->row = (uint32_t)(0.7548776662466927 * (double)grid->buckets) | 1;
        grid->layer = (uint32_t)(0.5698402909980532 * (double)grid->buckets) | 1;
        layout->mask = (uint32_t)grid->buckets - 1;
    }
    layout->stride[axes[0]] = 1;
    layout->stride[axes[1]] = grid->row;
    layout->stride[axes[2]] = grid->layer;
}

static size_t part_size(const mwm_grid *grid) { return grid->count / grid->parts + 1; }

static uint32_t *counts_of(const mwm_grid *grid, size_t part) {
    return grid->start + part * (grid->buckets + 1);
}

static cspmwm_status count_part(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    const mwm_grid *grid = j->grid;
    const mwm_coarse_points to = grid->given;
    grid->kernels->locate(&grid->layout, j->images->positions + 3 * begin, j->images->ids + begin,
                          end - begin,
                          (mwm_coarse_points){to.xy + begin, to.z + begin, to.label + begin});
    uint32_t *counts = counts_of(grid, begin / part_size(grid));
    memset(counts, 0, (grid->buckets + 1) * sizeof *counts);
#pragma GCC unroll 4
    for (size_t point = begin; point < end; point++) counts[to.label[point]]++;
    return CSPMWM_OK;
}

static bool make_room(mwm_grid *grid) {
    const size_t room = (grid->count / MWM_OVERRUN + 2) * MWM_OVERRUN;
    uint32_t *words = mwm_reserve(&grid->point_memory, room, 6 * sizeof *words);
    grid->start =
        mwm_reserve(&grid->start_memory, grid->parts * (grid->buckets + 1), sizeof *grid->start);
    if (!words || !grid->start) return false;
    grid->given = (mwm_coarse_points){words, words + room, words + 2 * room};
    grid->sorted = (mwm_coarse_points){words + 3 * room, words + 4 * room, words + 5 * room};
    return true;
}

cspmwm_status mwm_grid_count(mwm_grid *grid, const mwm_images *images, double width, int threads,
                             mwm_crowding *crowding) {
    const size_t count = grid->count = images->count;
    grid->width = width;
    grid->parts = (size_t)mwm_min(mwm_min(threads, MOST_PARTS), 1 + (double)count / SMALLEST_PART);
    choose_layout(images, grid);
    if (!make_room(grid)) return CSPMWM_ERROR_MEMORY;
    mwm_parallel((int)grid->parts, count, part_size(grid), count_part, &(job){images, grid});

    /* Each part's counts become those up to and with it, so the last has the totals. */
    const size_t buckets = grid->buckets;
    for (size_t part = 1; part < grid->parts; part++) {
        uint32_t *restrict counts = counts_of(grid, part);
        const uint32_t *restrict earlier = counts_of(grid, part - 1);
        for (size_t b = 0; b < buckets; b++) counts[b] += earlier[b];
    }
    const uint32_t *totals = counts_of(grid, grid->parts - 1);
    uint64_t squares = 0;
    uint32_t most = 0;
    for (size_t b = 0; b < buckets; b++) {
        squares += (uint64_t)totals[b] * totals[b];
        most = totals[b] > most ? totals[b] : most;
    }
    *crowding = (mwm_crowding){(double)squares / (double)count, most};
    return CSPMWM_OK;
}

static cspmwm_status sort_part(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_grid *grid = context;
    const mwm_coarse_points from = grid->given, to = grid->sorted;
    uint32_t *ends = counts_of(grid, begin / part_size(grid));
    for (size_t point = end; point-- > begin;) {
        const uint32_t place = --ends[from.label[point]];
        to.xy[place] = from.xy[point];
        to.z[place] = from.z[point];
        to.label[place] = (uint32_t)point;
    }
    return CSPMWM_OK;
}

/* The order within a bucket is that of the points, whatever the parts. */
void mwm_grid_sort(mwm_grid *grid) {
    const size_t length = grid->buckets + 1;
    uint32_t *restrict last = counts_of(grid, grid->parts - 1), total = 0;
    for (size_t b = 0; b < length; b++) last[b] = total += last[b];
    for (size_t part = 0; part + 1 < grid->parts; part++) {
        uint32_t *restrict ends = counts_of(grid, part);
        for (size_t b = 1; b < length; b++) ends[b] += last[b - 1];
    }
    mwm_parallel((int)grid->parts, grid->count, part_size(grid), sort_part, grid);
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
            int64_t offset = k * grid->layer + j * grid->row - cells;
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
        mwm_span run = mwm_grid_run(grid, bucket, k);
        if (run.end > grid->buckets) {
            spans[count++] = (mwm_span){0, start[run.end - grid->buckets]};
            run.end = (uint32_t)grid->buckets;
        }
        spans[count++] = (mwm_span){start[run.begin], start[run.end]};
    }
    return count;
}

void mwm_grid_release(mwm_grid *grid) {
    mwm_release(&grid->start_memory);
    mwm_release(&grid->point_memory);
    mwm_release(&grid->stencil_memory);
}
