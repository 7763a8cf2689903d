/* Candidates from the tree. Its searches make it grow, so they take one thread. */
#include "tree_pass.h"

#include <string.h>

static cspmwm_status visit_atom(const mwm_pass *pass, mwm_tree *tree, size_t atom) {
    const cspmwm_status status = mwm_tree_search(tree, pass->query->system->positions + 3 * atom,
                                                 (uint32_t)atom, pass->query->n, pass->cutoff);
    if (status) return status;
    mwm_candidates *block = &pass->visitors->block;
    const size_t count = tree->atoms.count;
    if (!mwm_candidates_reset(block, count)) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < count; k++) block->point[k] = (uint32_t)k;
    block->ids = tree->atoms.items;
    pass->kernels->gather(block, (const double *)tree->vectors.items, count);
    memset(block->center, 0, sizeof block->center);
    return mwm_visit(pass, 0, atom);
}

cspmwm_status mwm_pass_over_tree(mwm_pass *pass, mwm_tree *tree) {
    const cspmwm_system *system = pass->query->system;
    const uint8_t *pending = pass->bounds->is_pending;
    cspmwm_status status = mwm_tree_build(tree, system, pass->visitors->block.rounding);
    pass->radius = pass->cutoff;
    for (size_t atom = 0;
         !status && (atom = mwm_next_set(pending, atom, system->count)) < system->count; atom++)
        status = visit_atom(pass, tree, atom);
    return status;
}
