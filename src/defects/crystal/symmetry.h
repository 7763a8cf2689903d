/* Compares two sets of axes, whichever of their equivalent names they have. */
#ifndef MWM_DEFECTS_SYMMETRY_H
#define MWM_DEFECTS_SYMMETRY_H

#include "shell.h"

/* The likeness of two orientations is 1 + 2 cos of the angle between them. */
static inline double mwm_likeness_at(double degrees) {
    return 1 + 2 * cos(degrees * (3.14159265358979323846 / 180));
}

/* Finds the crystal's symmetry operation for which `axes` times it is most like `to`, and returns
 * that likeness. Both take the shell's axes to the real ones, and may mirror. */
double mwm_match_axes(cspmwm_crystal crystal, const mwm_matrix *axes, const mwm_matrix *to,
                      mwm_matrix *operation);

/* The same, among those operations and the ones that lead to a twin on a close-packed plane. */
double mwm_match_axes_or_twin(cspmwm_crystal crystal, const mwm_matrix *axes, const mwm_matrix *to,
                              mwm_matrix *operation);

/* Whether the second would find a likeness above this, which must be that of less than 25 degrees.
 * between: the transpose of the first axes, times the others. */
bool mwm_is_near_axes_or_twin(cspmwm_crystal crystal, const mwm_matrix *between, double least);

/* The same for the cube's operations alone. Near one, each row's largest element is its own. */
static inline bool mwm_is_near_cubic_operation(const mwm_matrix *between, double least) {
    double sum = 0;
    for (int d = 0; d < 3; d++) {
        const double *row = between->row[d];
        sum += mwm_max(mwm_max(fabs(row[0]), fabs(row[1])), fabs(row[2]));
    }
    return sum > least;
}

/* The reflection in one of the four close-packed planes. The first is the basal one. */
mwm_matrix mwm_mirror(int plane);

/* Replaces a sum of like rotations by their mean. */
void mwm_make_rotation(mwm_matrix *sum);

/* A lattice's own axes are the cube's. In hcp, x is along a and z along c, the unit is the square
 * root of 2 times a, and c is ideal. This matrix takes the shell's axes to them. */
mwm_matrix mwm_lattice_axes(cspmwm_crystal crystal);

#endif
