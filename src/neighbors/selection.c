/* Chooses a centre's N nearest among its candidates. */
#include "selection.h"

#include "base/geometry.h"
#include "ties.h"

static double nth_of_many(const mwm_candidates *block, size_t n) {
    double least[CSPMWM_MAX_NEAREST];
    for (size_t k = 0; k < n; k++) least[k] = INFINITY;
    for (size_t k = 0; k < block->kept; k++) {
        size_t at = n - 1;
        if (block->square[k] >= least[at]) continue;
        for (; at > 0 && block->square[k] < least[at - 1]; at--) least[at] = least[at - 1];
        least[at] = block->square[k];
    }
    return least[n - 1];
}

/* As the kernel does for few. Both leave the neighbours in their order, which decides the last bit
 * of a sum, since it depends on a thread's past which of the two is taken. */
static double keep_nearest_of_many(mwm_candidates *block, size_t n) {
    const double nth = nth_of_many(block, n), limit = nth + mwm_tie_width(block, nth);
    size_t kept = 0;
    for (size_t k = 0; k < block->kept; k++)
        if (block->square[k] <= limit) mwm_swap_kept(block, kept++, k);
    block->kept = kept;
    return nth;
}

mwm_outcome mwm_select_nearest(mwm_candidates *block, const mwm_neighbor_kernels *kernels, size_t n,
                               double radius, double cutoff, double *nth_square) {
    /* The fewer are kept, the cheaper the ranking: try just beyond where the last atoms ended. */
    const double limit = radius * radius;
    const double trials[] = {1.2 * block->typical, 1.6 * block->typical, limit};
    for (int k = block->typical > 0 ? 0 : 2;; k++) {
        double trial = mwm_min(trials[k], limit);
        bool last = k == 2 || trial == limit, final = last && radius >= cutoff;
        kernels->keep_within(block, trial);
        if (block->kept >= n) {
            double nth = block->kept <= MWM_RANKED ? kernels->keep_nearest(block, n)
                                                   : keep_nearest_of_many(block, n);
            /* Unless the cutoff forbids it, look far enough to see all that tie with the n-th. */
            if (final || nth + mwm_tie_width(block, nth) < trial) {
                block->typical = k < 2 ? block->typical + (nth - block->typical) / 8 : nth;
                *nth_square = nth;
                return block->kept > n && mwm_break_ties(block, n, nth) ? MWM_TIED : MWM_FOUND;
            }
        }
        if (last) return final ? MWM_SHORT : MWM_WIDEN;
    }
}

void mwm_drop_nearest(mwm_candidates *block, size_t count) {
    const size_t kept = block->kept;
    mwm_break_ties(block, count, nth_of_many(block, count));
    block->kept = kept - count;
    for (size_t k = 0; k < count; k++) mwm_swap_kept(block, k, kept - 1 - k);
}
