/* Candidates from the caller's neighbour list. */
#include "list_pass.h"

#include "base/threads.h"

enum { GRAIN = 512 };

static cspmwm_status fill_block(const mwm_pass *pass, size_t atom, mwm_candidates *block) {
    const cspmwm_system *system = pass->query->system;
    const int *indices = system->list->indices[atom];
    const int count = system->list->counts[atom], mask = system->list->index_mask;
    if (count < 0) return CSPMWM_ERROR_INDEX;
    if (!mwm_candidates_reset(block, (size_t)count)) return CSPMWM_ERROR_MEMORY;

    /* Both are below 2^31 if valid, so an index out of range sets the top bit of one of them. */
    uint32_t *id = block->point, last = (uint32_t)system->count - 1, signs = 0;
    for (int k = 0; k < count; k++) {
        id[k] = (uint32_t)(indices[k] & mask);
        signs |= id[k] | (last - id[k]);
    }
    if (signs >> 31) return CSPMWM_ERROR_INDEX;

    size_t filled = (size_t)count;
    if (pass->bounds->any_hidden) {
        filled = 0;
        for (int k = 0; k < count; k++) {
            id[filled] = id[k];
            filled += (system->roles[id[k]] & CSPMWM_NEIGHBOR) != 0;
        }
    }
    block->ids = NULL;
    pass->kernels->gather(block, system->positions, filled);
    for (int d = 0; d < 3; d++) block->center[d] = system->positions[3 * atom + d];
    return CSPMWM_OK;
}

static cspmwm_status visit_atoms(void *context, int thread, size_t begin, size_t end) {
    const mwm_pass *pass = context;
    const uint8_t *pending = pass->bounds->is_pending;
    cspmwm_status status = CSPMWM_OK;
    for (size_t atom = begin; !status && atom < end; atom++) {
        if (!pending[atom]) continue;
        status = fill_block(pass, atom, &pass->visitors[thread].block);
        if (!status) status = mwm_visit(pass, thread, atom);
    }
    return status;
}

cspmwm_status mwm_pass_over_list(mwm_pass *pass) {
    return mwm_parallel(pass->query->threads, pass->query->system->count, GRAIN, visit_atoms, pass);
}
