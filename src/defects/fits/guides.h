/* Carries a neighbour's lattice on to an atom whose own shell fits none well. */
#ifndef MWM_DEFECTS_GUIDES_H
#define MWM_DEFECTS_GUIDES_H

#include "trial_kernels.h"

enum { MWM_NO_ROUND = UINT8_MAX };

/* What the atoms know at the start of a round. */
typedef struct {
    const mwm_frame *frame;
    const mwm_fits *fits;
    const mwm_structure *commonest;
    mwm_local_lattice *images; /* of the halo, as their owners have them */
    uint8_t *rounds;           /* in which each point got a lattice that it passes on */
    int round;
    bool is_early; /* no ball has been searched, and the bonds are those that the CSP has found */
} mwm_guides;

/* No other lattice would be better. */
static inline bool mwm_is_final(const mwm_found_fit *found) {
    return found->explains && !found->lattice.is_rough;
}

/* Tries each different lattice that a neighbour got in the round before, the nearest first. best:
 * starts with no structure, and as explaining nothing. cloud: scratch. False if memory ran out. */
bool mwm_follow_guides(const mwm_guides *guides, uint32_t point, mwm_cloud *cloud,
                       mwm_found_fit *best);

#endif
