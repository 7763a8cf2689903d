/* Points, sorted into cubic cells.
 *
 * Cell (i, j, k) is stored in bucket (i + j * row + k * layer) mod buckets. In a dense
 * grid every cell has its own bucket. Where most cells would be empty, the strides are a hash and
 * far-apart cells share buckets, which only adds candidates that fail the distance test. Either
 * way the map is linear, so the cells around any cell lie at the same offsets from its bucket. */
#ifndef MWM_GRID_H
#define MWM_GRID_H

#include "images.h"

/* Of buckets or of points. */
typedef struct {
    uint32_t begin, end;
} mwm_span;

/* Zero-initialise, then set the first. */
typedef struct {
    const mwm_point_kernels *kernels;
    double width; /* the 27 cells around a point hold all within this distance of it */
    mwm_layout layout;
    double coarse_error; /* how far a coarse distance can be above the true one, in its units */
    uint32_t row, layer; /* the strides, in buckets */
    size_t buckets;
    /* Whether each cell has its own bucket, and no coarse coordinate was clamped. Only then: */
    bool is_plain;
    int axes[3], cells[3];    /* along the rows, across them, and across the layers */
    uint32_t *start;          /* [buckets + 1] each bucket's first place */
    size_t count, parts;      /* while sorting, each part of the points has such an array */
    mwm_coarse_points given;  /* in the images' order, labelled with their buckets */
    mwm_coarse_points sorted; /* by place, labelled with their numbers among the images */
    mwm_span *stencil;        /* disjoint runs of bucket offsets */
    size_t stencil_count;
    mwm_buffer start_memory, point_memory, stencil_memory;
} mwm_grid;

/* How many points share a bucket. */
typedef struct {
    double mean; /* over the points */
    size_t most;
} mwm_crowding;

/* Counts the points into cells. */
cspmwm_status mwm_grid_count(mwm_grid *grid, const mwm_images *images, double width, int threads,
                             mwm_crowding *crowding);
/* Sorts the points as last counted. */
void mwm_grid_sort(mwm_grid *grid);
/* Sets the stencil to the cells up to `cells` away on each axis. */
cspmwm_status mwm_grid_reach(mwm_grid *grid, int cells);
/* The points of the stencil around a bucket, in at most stencil_count + 1 spans. */
size_t mwm_grid_spans(const mwm_grid *grid, size_t bucket, mwm_span *spans);
void mwm_grid_release(mwm_grid *grid);

/* One run of the stencil around a bucket. Its end may lie past the last bucket, and wraps then. */
static inline mwm_span mwm_grid_run(const mwm_grid *grid, size_t bucket, size_t k) {
    const size_t begin = bucket + grid->stencil[k].begin, end = bucket + grid->stencil[k].end;
    const size_t lap = begin >= grid->buckets ? grid->buckets : 0;
    const mwm_span run = {(uint32_t)(begin - lap), (uint32_t)(end - lap)};
    return run;
}

#endif
