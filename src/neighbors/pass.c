/* Settles one centre, or leaves it for a wider pass. */
#include "pass.h"

#include "selection.h"

cspmwm_status mwm_visit(const mwm_pass *pass, int thread, size_t atom) {
    const mwm_query *query = pass->query;
    mwm_candidates *block = &pass->visitors[thread].block;
    const mwm_neighbor_kernels *kernels = pass->kernels;
    mwm_tally *tally = &pass->visitors[thread].tally;
    if (query->n == 0) {
        kernels->keep_within(block, pass->radius * pass->radius);
    } else {
        double nth = 0;
        mwm_outcome outcome =
            mwm_select_nearest(block, kernels, query->n, pass->radius, pass->cutoff, &nth);
        if (outcome == MWM_WIDEN) {
            mwm_leave_pending(tally, block->kept);
            return CSPMWM_OK;
        }
        tally->short_count += outcome == MWM_SHORT;
        tally->tied_count += outcome == MWM_TIED;
        tally->reach_square = mwm_max(tally->reach_square, nth);
    }
    pass->bounds->is_pending[atom] = 0;
    return query->found(query->context, thread, block, atom);
}
