/* Candidates from the caller's neighbour list. */
#include "search.h"

enum { GRAIN = 512 };

static cspmwm_status fill_block(const cspmwm_system *system, size_t atom, mwm_block *block) {
    const cspmwm_system s = *system;
    const int *indices = s.list->indices[atom];
    const int count = s.list->counts[atom], mask = s.list->index_mask;
    if (count < 0) return CSPMWM_ERROR_INDEX;
    if (!mwm_block_reset(block, (size_t)count)) return CSPMWM_ERROR_MEMORY;

    const mwm_block b = *block;
    size_t filled = 0;
    for (int k = 0; k < count; k++) {
        size_t other = (unsigned)(indices[k] & mask);
        if (other >= s.count) return CSPMWM_ERROR_INDEX;
        b.x[filled] = s.positions[3 * other];
        b.y[filled] = s.positions[3 * other + 1];
        b.z[filled] = s.positions[3 * other + 2];
        b.id[filled] = (uint32_t)other;
        filled += (mwm_role(&s, other) & CSPMWM_NEIGHBOR) != 0;
    }
    mwm_block_close(block, filled);
    for (int d = 0; d < 3; d++) block->center[d] = s.positions[3 * atom + d];
    return CSPMWM_OK;
}

static cspmwm_status visit_atoms(void *context, mwm_worker *worker, size_t begin, size_t end) {
    const mwm_pass *pass = context;
    const uint8_t *pending = pass->workspace->pending.data;
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = begin; !status && atom < end; atom++) {
        if (!pending[atom]) continue;
        status = fill_block(pass->search->system, atom, &worker->block);
        if (!status) status = mwm_visit(pass, worker, atom);
    }
    return status;
}

cspmwm_status mwm_pass_over_list(mwm_pass *pass) {
    return mwm_parallel(pass->workspace, pass->search->system->count, GRAIN, visit_atoms, pass);
}
