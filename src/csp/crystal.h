/* The named lattices, and which neighbours make each one's shell. */
#ifndef MWM_CSP_CRYSTAL_H
#define MWM_CSP_CRYSTAL_H

#include "neighbors/selection.h"

cspmwm_status mwm_check_crystal(cspmwm_crystal crystal, int n);

/* How many of an atom's nearest neighbours come before its shell. In diamond the next 12 are fcc.
 */
static inline size_t mwm_inner_neighbors(cspmwm_crystal crystal) {
    return crystal == CSPMWM_DIAMOND ? 4 : 0;
}

#endif
