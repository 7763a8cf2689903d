/* A basis for any mix of periodic and open directions. */
#ifndef MWM_LATTICE_H
#define MWM_LATTICE_H

#include "cspmwm.h"
#include "geometry.h"

/* The first `periodic` vectors span the caller's lattice, and are as short as they can be, so that
 * a skewed cell needs no more images than a compact one. The rest are orthonormal to them. */
typedef struct {
    int periodic;
    double vector[3][3];
    double inverse[3][3]; /* coordinate d of x is inverse[d] . x */
    double volume;
} mwm_lattice;

cspmwm_status mwm_lattice_of(const cspmwm_system *system, mwm_lattice *lattice);

static inline void mwm_lattice_coordinates(const mwm_lattice *lattice, const double x[3],
                                           double at[3]) {
    for (int d = 0; d < 3; d++) at[d] = mwm_dot(lattice->inverse[d], x);
}

#endif
