/* A basis for any mix of periodic and open directions. */
#ifndef MWM_LATTICE_H
#define MWM_LATTICE_H

#include "cspmwm.h"
#include "matrix.h"

/* The first `periodic` vectors span the caller's lattice. The rest are unit vectors, so that a
 * shrink-wrapped boundary does not rescale the coordinates. */
typedef struct {
    int periodic;
    int row[3]; /* of the caller's cell, for each vector of a lattice as given */
    double vector[3][3];
    double inverse[3][3]; /* coordinate d of x is inverse[d] . x */
    double volume;
} mwm_lattice;

/* With periodic vectors as short as they can be, so that a skewed cell needs no more images than a
 * compact one, and the rest orthonormal to them. */
cspmwm_status mwm_lattice_of(const cspmwm_system *system, mwm_lattice *lattice);
/* With the caller's own vectors, and the rest along their axes where those are independent. Its
 * coordinates stay put while the cell deforms. */
cspmwm_status mwm_lattice_as_given(const cspmwm_system *system, mwm_lattice *lattice);

/* A flip adds whole cell vectors to one another, which no deformation between two looks does.
 * flip, row i and column j: what coordinate j in the previous cell, [3][3], adds to coordinate i of
 * this lattice as given. Returns whether any is not 0. */
bool mwm_lattice_flip(const mwm_lattice *lattice, const double *previous_cell, mwm_matrix *flip);

static inline void mwm_follow_flip(const mwm_matrix *flip, double at[3]) {
    const double old[3] = {at[0], at[1], at[2]};
    for (int i = 0; i < 3; i++) at[i] += mwm_dot(flip->row[i], old);
}

static inline void mwm_lattice_coordinates(const mwm_lattice *lattice, const double x[3],
                                           double at[3]) {
    for (int d = 0; d < 3; d++) at[d] = mwm_dot(lattice->inverse[d], x);
}

/* x, moved by a shift in lattice coordinates. moved may be x. */
static inline void mwm_lattice_shift(const mwm_lattice *lattice, const double x[3],
                                     const double shift[3], double moved[3]) {
    const double (*v)[3] = lattice->vector;
    for (int d = 0; d < 3; d++)
        moved[d] = x[d] + (shift[0] * v[0][d] + shift[1] * v[1][d] + shift[2] * v[2][d]);
}

#endif
