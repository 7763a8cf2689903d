/* Candidates from the grid. The centres of one bucket share one block of them. */
#include "bins_pass.h"

#include "base/threads.h"

enum { GRAIN = 512 };

typedef struct {
    const mwm_pass *pass;
    const mwm_grid *grid;
} job;

/* own_offset: what to add to a point of the bucket for its place in the block. */
static bool fill_block(const mwm_pass *pass, const mwm_grid *grid, mwm_visitor *visitor,
                       size_t point, size_t *own_offset) {
    mwm_candidates *block = &visitor->block;
    mwm_span *spans = visitor->spans.data;
    size_t count = mwm_grid_spans(grid, grid->bucket[point], spans), total = 0;
    for (size_t k = 0; k < count; k++) {
        size_t length = spans[k].end - spans[k].begin;
        if (point - spans[k].begin < length) *own_offset = total - spans[k].begin;
        total += length;
    }
    if (!mwm_candidates_reset(block, total)) return false;
    pass->kernels->gather(block, grid, spans, count);
    for (size_t k = 0; pass->bounds->any_hidden && k < total; k++)
        if (block->id[k] & MWM_HIDDEN) block->x[k] = INFINITY;
    return true;
}

static cspmwm_status visit_points(void *context, int thread, size_t begin, size_t end) {
    const mwm_pass *pass = ((const job *)context)->pass;
    const mwm_grid *grid = ((const job *)context)->grid;
    mwm_visitor *visitor = &pass->visitors[thread];
    const uint8_t *pending = pass->bounds->is_pending;
    mwm_candidates *block = &visitor->block;
    if (!mwm_reserve(&visitor->spans, grid->stencil_count + 1, sizeof(mwm_span)))
        return CSPMWM_ERROR_MEMORY;

    size_t bucket = SIZE_MAX, own_offset = 0;
    for (size_t point = begin; point < end; point++) {
        size_t atom = grid->id[point] & MWM_INDEX;
        if (grid->id[point] & MWM_IDLE || !pending[atom]) continue;
        if (grid->bucket[point] != bucket) {
            bucket = grid->bucket[point];
            if (!fill_block(pass, grid, visitor, point, &own_offset)) return CSPMWM_ERROR_MEMORY;
        }
        block->center[0] = grid->x[point];
        block->center[1] = grid->y[point];
        block->center[2] = grid->z[point];
        /* An atom is not its own neighbour, though its images can be. */
        double *own_x = &block->x[point + own_offset], saved = *own_x;
        *own_x = INFINITY;
        cspmwm_status status = mwm_visit(pass, thread, atom);
        *own_x = saved;
        if (status) return status;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_pass_over_bins(const mwm_pass *pass, const mwm_grid *grid) {
    return mwm_parallel(pass->query->threads, grid->count, GRAIN, visit_points, &(job){pass, grid});
}
