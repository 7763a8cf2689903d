/* A basis for any mix of periodic and open directions. */
#ifndef MWM_LATTICE_H
#define MWM_LATTICE_H

#include "cspmwm.h"

/* The first `periodic` vectors span the caller's lattice, and are as short as they can be, so that
 * a skewed cell needs no more images than a compact one. The rest are orthonormal to them. */
typedef struct {
    int periodic;
    double vector[3][3];
    double inverse[3][3]; /* coordinate d of x is inverse[d] . x */
    double volume;
} mwm_lattice;

cspmwm_status mwm_lattice_of(const cspmwm_system *system, mwm_lattice *lattice);

#endif
