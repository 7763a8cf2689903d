/* Candidates from the grid. The centres of one bucket share them: first coarse ones in the sieve,
 * and exact ones in a block only for a centre that the sieve cannot settle. */
#include "bins_pass.h"

#include "base/threads.h"

#include <string.h>

enum { GRAIN = 1024 };
#define NO_BUCKET UINT32_MAX
/* The fewer are kept, the cheaper the ranking: try just beyond where the last centres ended. */
#define TRIAL 1.25

typedef struct {
    const mwm_pass *pass;
    const mwm_images *images;
    const mwm_grid *grid;
} job;

/* One thread's way through some places. */
typedef struct {
    job j;
    int thread;
    mwm_visitor *visitor;
    uint32_t block_bucket; /* whose candidates the block holds */
    uint32_t limit, trial; /* coarse squared distances: the pass's radius, and the first to try */
} tour;

static bool fill_block(tour *t, uint32_t bucket) {
    const mwm_grid *grid = t->j.grid;
    mwm_candidates *block = &t->visitor->block;
    mwm_span *spans = t->visitor->spans.data;
    const size_t count = mwm_grid_spans(grid, bucket, spans);
    size_t total = 0;
    for (size_t k = 0; k < count; k++) total += spans[k].end - spans[k].begin;
    if (!mwm_candidates_reset(block, total)) return false;
    uint32_t *to = block->point;
    for (const mwm_span *span = spans; span < spans + count; to += span->end - span->begin, span++)
        for (size_t place = span->begin; place < span->end; place += MWM_OVERRUN)
            memcpy(to + (place - span->begin), grid->sorted.label + place,
                   MWM_OVERRUN * sizeof *to);
    block->ids = t->j.images->ids;
    t->j.pass->kernels->gather(block, t->j.images->positions, total);
    for (size_t k = 0; t->j.pass->bounds->any_hidden && k < total; k++)
        if (block->ids[block->point[k]] & MWM_HIDDEN) block->x[k] = INFINITY;
    t->block_bucket = bucket;
    return true;
}

static cspmwm_status visit_exactly(tour *t, uint32_t point) {
    mwm_candidates *block = &t->visitor->block;
    const uint32_t bucket = t->j.grid->given.label[point];
    if (bucket != t->block_bucket && !fill_block(t, bucket)) return CSPMWM_ERROR_MEMORY;
    memcpy(block->center, t->j.images->positions + 3 * (size_t)point, sizeof block->center);
    /* An atom is not its own neighbour, though its images can be. */
    double *own_x = block->x + t->j.pass->kernels->slot_of(block, point), saved = *own_x;
    *own_x = INFINITY;
    const cspmwm_status status = mwm_visit(t->j.pass, t->thread, block->ids[point] & MWM_INDEX);
    *own_x = saved;
    return status;
}

/* Hands on the picks that can be proved, and visits the other centres exactly. */
static cspmwm_status settle_picks(tour *t) {
    const mwm_pass *pass = t->j.pass;
    mwm_sieve *sieve = &t->visitor->sieve;
    mwm_batch *batch = &sieve->shells.batch;
    const size_t n = pass->query->n;
    for (int lane = batch->count; lane < MWM_BATCH; lane++) mwm_copy_pick(sieve, n, 0, lane);
    pass->sieve_kernels->measure(sieve, t->j.images->positions, n);

    const double per_unit = t->j.grid->layout.per_unit, unit = (1 - MWM_TIE) / per_unit;
    const double doubt = t->j.grid->coarse_error * unit + 2 * t->visitor->block.rounding;
    double furthest = 0, sum = 0;
    cspmwm_status status = CSPMWM_OK;
    for (int lane = batch->count; !status && lane-- > 0;) {
        const double next = mwm_max(sqrt(sieve->next[lane]) * unit - doubt, 0),
                     nth = sieve->nth[lane];
        if (nth < next * next) {
            furthest = mwm_max(furthest, nth);
            sum += nth;
            pass->bounds->is_pending[batch->atoms[lane]] = 0;
        } else {
            status = visit_exactly(t, sieve->center[lane]);
            if (lane < --batch->count) mwm_copy_pick(sieve, n, batch->count, lane);
        }
    }
    if (status || !batch->count) return status;
    t->trial = (uint32_t)mwm_min(TRIAL * sum / batch->count * per_unit * per_unit, t->limit);
    t->visitor->tally.reach_square = mwm_max(t->visitor->tally.reach_square, furthest);
    status = pass->query->found_batch(pass->query->context, t->thread, &sieve->shells);
    batch->count = 0;
    return status;
}

/* Without a branch, as images lie among the centres in no pattern. */
static size_t list_pending(const job *j, size_t begin, size_t end, uint32_t places[GRAIN]) {
    const uint32_t *points = j->grid->sorted.label, *ids = j->images->ids;
    const uint8_t *is_pending = j->pass->bounds->is_pending;
    size_t centers = 0, pending = 0;
    for (size_t place = begin; place < end; place++) {
        places[centers] = (uint32_t)place;
        centers += !(ids[points[place]] & MWM_IDLE);
    }
    for (size_t k = 0; k < centers; k++) {
        places[pending] = places[k];
        pending += is_pending[ids[points[places[k]]] & MWM_INDEX];
    }
    return pending;
}

static cspmwm_status visit_places(void *context, int thread, size_t begin, size_t end) {
    const job j = *(const job *)context;
    const mwm_sieve_kernels *kernels = j.pass->sieve_kernels;
    const double radius = j.pass->radius * j.grid->layout.per_unit;
    const uint32_t limit = (uint32_t)mwm_min(radius * radius, 1 << 2 * MWM_CELL_BITS);
    tour t = {j, thread, &j.pass->visitors[thread], NO_BUCKET, limit, limit};
    if (!mwm_reserve(&t.visitor->spans, j.grid->stencil_count + 1, sizeof(mwm_span)))
        return CSPMWM_ERROR_MEMORY;
    mwm_sieve *sieve = &t.visitor->sieve;
    mwm_batch *batch = &sieve->shells.batch;
    sieve->shells.ids = j.images->ids;
    batch->count = 0;

    const size_t n = j.pass->query->n;
    const bool sieving = j.pass->query->found_batch && j.pass->radius <= j.grid->width;
    bool gathered = false;
    size_t bucket_end = 0;
    cspmwm_status status = CSPMWM_OK;
    uint32_t places[GRAIN] = {0};
    const size_t count = list_pending(&j, begin, end, places);
    for (size_t k = 0; !status && k < count; k++) {
        const uint32_t place = places[k], point = j.grid->sorted.label[place];
        if (sieving && place >= bucket_end) {
            const uint32_t bucket = j.grid->given.label[point];
            bucket_end = j.grid->start[bucket + 1];
            gathered = kernels->gather(sieve, j.grid, bucket);
        }
        if (gathered && (kernels->pick(sieve, j.grid, place, n, t.trial, batch->count) ||
                         kernels->pick(sieve, j.grid, place, n, limit, batch->count))) {
            batch->atoms[batch->count++] = j.images->ids[point] & MWM_INDEX;
            if (batch->count == MWM_BATCH) status = settle_picks(&t);
        } else if (gathered && sieve->glimpsed < n && j.pass->radius < j.pass->cutoff) {
            mwm_leave_pending(&t.visitor->tally, sieve->glimpsed);
        } else {
            status = visit_exactly(&t, point);
        }
    }
    return !status && sieving && batch->count ? settle_picks(&t) : status;
}

cspmwm_status mwm_pass_over_bins(const mwm_pass *pass, const mwm_images *images,
                                 const mwm_grid *grid) {
    return mwm_parallel(pass->query->threads, grid->count, GRAIN, visit_places,
                        &(job){pass, images, grid});
}
