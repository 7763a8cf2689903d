/* The bonds between atoms whose shells fit a lattice. */
#ifndef MWM_DEFECTS_BONDS_H
#define MWM_DEFECTS_BONDS_H

#include "base/simd_floats.h"
#include "scene.h"

/* The sum of the squared differences between two atoms' axes, below which those are the same. */
#define MWM_ALIGNED_BEND 0.08

/* Where a point's shell is from. Those fitted in patches of the search have numbers from
 * MWM_IN_PATCH on, and two with the same number have aligned axes. */
enum { MWM_NO_SHELL, MWM_UNFITTED, MWM_IN_PATCH };

/* Collective. Decides once which bonds can be walked, so that no answer hangs on a walk's route. */
cspmwm_status mwm_open_bonds(mwm_scene *scene, const uint32_t *origins);

/* The ideal vector of a bond, in twelfths, along the axes of the atom's shell. */
void mwm_ideal_bond(const mwm_scene *scene, uint32_t from, int bond, int twelfths[3]);

/* Between two shells of one crystal the operation's elements are whole, or thirds if one is hcp.
 * operation: in thirds, from b's axes to a's. Returns the bend that is left. */
double mwm_relate(const mwm_local_lattice *a, const mwm_local_lattice *b, int operation[3][3]);

/* A bit for each bond that leads to this atom. */
static inline unsigned mwm_bonds_to(const mwm_local_lattice *local, uint32_t atom) {
    unsigned found = 0;
    for (int k = 0; k < MWM_MAX_BONDS; k += WORDS)
        found |= equal_bits(load_words(local->bonds + k), splat_word(atom)) << k;
    return found;
}

/* A bit for each bond of a that leads where one of b does. */
static inline unsigned mwm_shared_bonds(const mwm_local_lattice *a, const mwm_local_lattice *b) {
    wvec found[MWM_MAX_BONDS / WORDS] = {{0}};
    for (int m = 0; m < MWM_MAX_BONDS && (m < 12 || b->bonds[m] != MWM_NO_BOND); m++)
        for (int k = 0; k < MWM_MAX_BONDS; k += WORDS)
            found[k / WORDS] |= (wvec)(load_words(a->bonds + k) == b->bonds[m]);
    unsigned bits = 0;
    for (int k = 0; k < MWM_MAX_BONDS; k += WORDS)
        bits |= equal_bits(found[k / WORDS], ~(wvec){0}) << k;
    return bits;
}

/* 1 + 2 cos of the angle between two atoms' axes, if they have the same names; in
 * MWM_LIKENESS_UNITs. */
#define MWM_LIKENESS_UNIT (2 * MWM_TURN_UNIT * MWM_TURN_UNIT)
static inline int32_t mwm_likeness_as_named(const mwm_local_lattice *a,
                                            const mwm_local_lattice *b) {
    return halved_dot((const int16_t *)a->rotation, (const int16_t *)b->rotation) +
           (a->rotation[2][2] * b->rotation[2][2] >> 1);
}

#endif
