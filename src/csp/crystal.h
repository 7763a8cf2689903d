/* The named lattices, and which neighbours make each one's shell. */
#ifndef MWM_CSP_CRYSTAL_H
#define MWM_CSP_CRYSTAL_H

#include "neighbors/selection.h"

cspmwm_status mwm_check_crystal(cspmwm_crystal crystal, int n);

static inline bool mwm_is_hexagonal(cspmwm_crystal crystal) {
    return crystal == CSPMWM_HCP || crystal == CSPMWM_WURTZITE;
}

/* How many of an atom's nearest neighbours come before its shell. In diamond the next 12 are fcc,
 * and in wurtzite hcp. */
static inline size_t mwm_inner_neighbors(cspmwm_crystal crystal) {
    return crystal == CSPMWM_DIAMOND || crystal == CSPMWM_WURTZITE ? 4 : 0;
}

/* The four bonds and the shell, and the atom that wurtzite has among those of the shell. */
enum { MWM_TETRAHEDRAL_NEIGHBORS = 17 };

static inline size_t mwm_neighbors_needed(cspmwm_crystal crystal, int n) {
    return crystal == CSPMWM_WURTZITE ? MWM_TETRAHEDRAL_NEIGHBORS
                                      : mwm_inner_neighbors(crystal) + (size_t)n;
}

/* That atom lies straight opposite the bond along c, and for some c/a is nearer than the shell. So
 * it is known by its direction. r: nearest first. Returns its place, or the last if there is none.
 */
size_t mwm_opposite_a_bond(const double r[MWM_TETRAHEDRAL_NEIGHBORS][3]);

/* Of 16 or 17 that are kept, leaves the shell and after it the four bonds. */
void mwm_keep_tetrahedral_shell(mwm_candidates *block);

/* After that. Beside a vacancy, the atom opposite a bond could stand in for the one that is gone.
 */
static inline bool mwm_has_four_bonds(const mwm_candidates *block) {
    return block->square[12] < 0.8 * block->square[4];
}

#endif
