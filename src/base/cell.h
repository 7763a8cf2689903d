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

/* From one place to that image of another. */
static inline void mwm_vector_to(const mwm_cell *cell, const double from[3], const double to[3],
                                 double r[3]) {
    for (int d = 0; d < 3; d++) r[d] = to[d];
    mwm_wrap(cell, from, r);
    mwm_subtract(r, from, r);
}

/* The cells in which an image of a place may lie within some distance of 0. */
typedef struct {
    int most[3], count;
} mwm_cell_range;

/* to_cell: from positions to fractions. The bound is against a cell that has collapsed. */
static inline mwm_cell_range mwm_cells_within(const mwm_matrix *to_cell, double radius) {
    mwm_cell_range images = {.count = 1};
    for (int d = 0; d < 3; d++) {
        images.most[d] = (int)mwm_min(radius * mwm_norm(to_cell->row[d]) + 0.5, 12);
        images.count *= 2 * images.most[d] + 1;
    }
    return images;
}

/* In fractions. k counts modulo their number, and image may be at. */
static inline void mwm_image_in(const mwm_cell_range *images, int k, const double at[3],
                                double image[3]) {
    for (int d = 0; d < 3; k /= 2 * images->most[d++] + 1)
        image[d] = at[d] - mwm_round(at[d]) + k % (2 * images->most[d] + 1) - images->most[d];
}

#endif
