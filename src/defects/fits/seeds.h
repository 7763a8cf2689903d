/* Finds an atom's site and orientation in any structure, with no neighbour to go by. */
#ifndef MWM_DEFECTS_SEEDS_H
#define MWM_DEFECTS_SEEDS_H

#include "trial_kernels.h"

/* In d. Sites with the same shell differ within this, as those of 6H silicon carbide do. */
#define MWM_SEED_BALL 3.1

typedef struct {
    const mwm_structure *structure;
    double size; /* of its unit, roughly, in that of the clouds */
    const mwm_trial_kernels *kernels;
    const uint16_t *types; /* of the clouds' points */
    uint16_t type;         /* of the atom */
} mwm_seed;

enum { MWM_MOST_WAYS = 48 };

/* The ways in which its whole shell fits, the best first. */
typedef struct {
    int count;
    struct mwm_way {
        mwm_local_lattice lattice;
        mwm_affine affine;
        double error;
    } all[MWM_MOST_WAYS];
} mwm_ways;

/* near: the atoms within mwm_trial_radius. */
void mwm_find_ways(const mwm_seed *seed, mwm_cloud *near, mwm_ways *ways);
/* The way that puts most atoms of a wider cloud on sites of their type, if at least this share of
 * them; else NULL. */
const struct mwm_way *mwm_best_way(const mwm_seed *seed, const mwm_ways *ways,
                                   const mwm_cloud *wide, double least);

/* Of the atoms that a trial may put on a shell's places. */
static inline double mwm_trial_radius(const mwm_structure *structure, double size) {
    return (structure->reach + structure->bond / 2) * size;
}

/* In a compound, a type that it does not know is at home nowhere. */
static inline bool mwm_is_at_home(const mwm_structure *structure, int site, uint16_t type) {
    return !structure->is_compound ||
           mwm_type_bit(structure, type) & structure->is.basis[site].accepts;
}

#endif
