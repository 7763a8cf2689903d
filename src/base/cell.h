/* A basis for any mix of periodic and open directions. */
#ifndef MWM_BASE_CELL_H
#define MWM_BASE_CELL_H

#include "cspmwm.h"
#include "matrix.h"

/* The first `periodic` vectors span the caller's periodicity. The rest are unit vectors, so that a
 * shrink-wrapped boundary does not rescale the coordinates. */
typedef struct {
    int periodic;
    int row[3]; /* of the caller's cell, for each vector of a cell as given */
    double vector[3][3];
    double inverse[3][3]; /* coordinate d of x is inverse[d] . x */
    double volume;
} mwm_cell;

/* With periodic vectors as short as they can be, so that a skewed cell needs no more images than a
 * compact one, and the rest orthonormal to them. */
cspmwm_status mwm_reduced_cell(const cspmwm_system *system, mwm_cell *cell);
/* With the caller's own vectors, and the rest along their axes where those are independent. Its
 * coordinates stay put while the cell deforms. */
cspmwm_status mwm_cell_as_given(const cspmwm_system *system, mwm_cell *cell);

/* A flip adds whole cell vectors to one another, which no deformation between two looks does.
 * flip, row i and column j: what coordinate j in the previous cell, [3][3], adds to coordinate i of
 * this cell as given. Returns whether any is not 0. */
bool mwm_cell_flip(const mwm_cell *cell, const double *previous_cell, mwm_matrix *flip);

static inline void mwm_follow_flip(const mwm_matrix *flip, double at[3]) {
    const double old[3] = {at[0], at[1], at[2]};
    for (int i = 0; i < 3; i++) at[i] += mwm_dot(flip->row[i], old);
}

static inline void mwm_cell_coordinates(const mwm_cell *cell, const double x[3], double at[3]) {
    for (int d = 0; d < 3; d++) at[d] = mwm_dot(cell->inverse[d], x);
}

/* x, moved by a shift in cell coordinates. moved may be x. */
static inline void mwm_cell_shift(const mwm_cell *cell, const double x[3], const double shift[3],
                                  double moved[3]) {
    const double (*v)[3] = cell->vector;
    for (int d = 0; d < 3; d++)
        moved[d] = x[d] + (shift[0] * v[0][d] + shift[1] * v[1][d] + shift[2] * v[2][d]);
}

/* The nudge keeps rounding from choosing between the two sides of a boundary. */
static inline double mwm_cells_away(double at, double middle) {
    return floor(at - middle + 0.5 + 1e-9);
}

/* Moves x to its image in the cell around middle. */
void mwm_wrap(const mwm_cell *cell, const double middle[3], double x[3]);

#endif
