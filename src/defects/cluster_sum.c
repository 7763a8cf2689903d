/* The sums over a cluster's atoms, and its centre. */
#include "cluster_sum.h"

void mwm_cluster_add_atom(mwm_cluster_sum *sum, const mwm_lattice *lattice, const double x[3],
                          const double shift[3], double value) {
    mwm_cluster_sum atom = {.size = 1, .largest = value};
    mwm_lattice_shift(lattice, x, shift, atom.position);
    mwm_cluster_add(sum, &atom);
}

void mwm_cluster_add(mwm_cluster_sum *sum, const mwm_cluster_sum *part) {
    sum->size += part->size;
    sum->spans |= part->spans;
    for (int d = 0; d < 3; d++) sum->position[d] += part->position[d];
    sum->largest = mwm_max(sum->largest, part->largest);
}

void mwm_cluster_center(const mwm_cluster_sum *sum, const mwm_lattice *lattice,
                        const double middle[3], double center[3]) {
    double at[3], middle_at[3];
    mwm_lattice_coordinates(lattice, sum->position, at);
    mwm_lattice_coordinates(lattice, middle, middle_at);
    for (int d = 0; d < 3; d++) {
        at[d] = sum->spans >> d & 1 ? middle_at[d] : at[d] / (double)sum->size;
        /* The nudge keeps rounding from choosing between the two sides of a boundary. */
        if (d < lattice->periodic) at[d] -= floor(at[d] - middle_at[d] + 0.5 + 1e-9);
    }
    mwm_lattice_shift(lattice, (const double[3]){0}, at, center);
}
