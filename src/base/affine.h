/* The affine map that takes ideal positions to real ones, by least squares. */
#ifndef MWM_BASE_AFFINE_H
#define MWM_BASE_AFFINE_H

#include "matrix.h"

typedef struct {
    mwm_matrix map;
    double origin[3];
} mwm_affine;

/* Zero is empty. */
typedef struct {
    double count, real[3], ideal[3];
    mwm_matrix cross, moment;
} mwm_affine_sums;

/* A pair of vectors, which tell the map but not the origin. */
static inline void mwm_add_vectors(mwm_affine_sums *sums, double weight, const double ideal[3],
                                   const double real[3]) {
    mwm_add_outer(&sums->cross, weight, real, ideal);
    mwm_add_outer(&sums->moment, weight, ideal, ideal);
}

static inline void mwm_add_positions(mwm_affine_sums *sums, double weight, const double ideal[3],
                                     const double real[3]) {
    mwm_add_vectors(sums, weight, ideal, real);
    mwm_add_scaled(sums->real, weight, real);
    mwm_add_scaled(sums->ideal, weight, ideal);
    sums->count += weight;
}

/* Not finite if the ideal positions lie in a plane. */
static inline mwm_affine mwm_solve_affine(mwm_affine_sums sums) {
    const double share = 1 / sums.count;
    mwm_add_outer(&sums.cross, -share, sums.real, sums.ideal);
    mwm_add_outer(&sums.moment, -share, sums.ideal, sums.ideal);
    const mwm_matrix inverse = mwm_inverse(&sums.moment);
    mwm_affine found = {mwm_product(&sums.cross, &inverse), {0}};
    mwm_apply(&found.map, sums.ideal, found.origin);
    for (int d = 0; d < 3; d++) found.origin[d] = (sums.real[d] - found.origin[d]) * share;
    return found;
}

static inline void mwm_map_position(const mwm_affine *affine, const double ideal[3],
                                    double real[3]) {
    mwm_apply(&affine->map, ideal, real);
    mwm_add_scaled(real, 1, affine->origin);
}

#endif
