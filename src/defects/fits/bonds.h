/* The bonds between fits. */
#ifndef MWM_DEFECTS_BONDS_H
#define MWM_DEFECTS_BONDS_H

#include "trial_kernels.h"

/* Where a point's shell is from. Those fitted in patches of the search have numbers from
 * MWM_IN_PATCH on, and two with the same number are aligned. */
enum { MWM_NO_SHELL, MWM_UNFITTED, MWM_IN_PATCH };

/* Collective. Decides once which bonds are open, so that no answer hangs on a walk's route. Sets
 * the grades and the totals, and may be called again. */
cspmwm_status mwm_open_bonds(const mwm_frame *frame, const mwm_structure *commonest,
                             const uint32_t *origins, mwm_fits *fits);

/* Gives a point what has been found for it. */
void mwm_keep_fit(const mwm_frame *frame, const mwm_fits *fits, uint32_t point,
                  const mwm_found_fit *found);
/* Of the names that symmetry gives a fit's axes, takes that nearest to fixed ones. Most bonds are
 * then aligned. The cubic kernels have done so themselves. */
void mwm_rename_axes(const mwm_fits *fits, uint32_t point);

/* Whether one lattice may go on into another, which is of the same structure or its fault. If so,
 * sets the operation from b's axes to a's. */
bool mwm_relate(const mwm_structures *known, const mwm_local_lattice *a, const mwm_local_lattice *b,
                mwm_matrix *operation);

/* The same with no operation, but only for those that need none. With no branch. */
static inline bool mwm_are_aligned(const mwm_local_lattice *a, const mwm_local_lattice *b) {
    return (fabs(mwm_packed_closeness(a->orientation, b->orientation)) > MWM_LOW_ANGLE_CLOSENESS) &
           (a->structure == b->structure) & (a->inverted == b->inverted);
}

/* A bit for each open bond of a that leads where one of b does. */
static inline uint32_t mwm_shared_bonds(const mwm_fits *fits, const mwm_fit *a, const mwm_fit *b) {
    uint32_t bits = 0;
    for (int k = 0; k < fits->width && a->open >> k; k += MWM_FEW_BONDS) {
        wvec found[MWM_FEW_BONDS / WORDS] = {{0}};
        for (int m = 0, end = 32 - __builtin_clz(b->open | 1); m < end; m++)
            for (int part = 0; part < MWM_FEW_BONDS; part += WORDS)
                found[part / WORDS] |= (wvec)(load_words(a->bonds + k + part) == b->bonds[m]);
        for (int part = 0; part < MWM_FEW_BONDS; part += WORDS)
            bits |= equal_bits(found[part / WORDS], ~(wvec){0}) << (k + part);
    }
    return bits & a->open;
}

#endif
