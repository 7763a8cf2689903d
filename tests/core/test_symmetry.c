/* The match of two orientations is the best of all operations, twins included. */
#include "check.h"

#include "structures/known.h"

static mwm_quaternion random_orientation(uint64_t *seed) {
    mwm_quaternion q;
    for (int k = 0; k < 4; k++) q.part[k] = uniform(seed) - 0.5;
    return mwm_unit_quaternion(q);
}

/* In one of the four {111} planes, or in none. */
static mwm_matrix mirror_in(int plane) {
    const double normal[3] = {plane == 1 ? -1 : 1, plane == 2 ? -1 : 1, plane == 3 ? -1 : 1};
    mwm_matrix mirror = mwm_identity();
    if (plane >= 0) mwm_add_outer(&mirror, -2.0 / 3, normal, normal);
    return mirror;
}

/* The trace, which is 1 + 2 cos of the angle, over each order and sign of the axes and so many
 * mirrors. */
static double best_of_all(const mwm_matrix *between, int planes) {
    double most = -3;
    for (int plane = -1; plane < planes; plane++) {
        const mwm_matrix mirror = mirror_in(plane), q = mwm_product(&mirror, between);
        for (int x = 0; x < 3; x++)
            for (int y = 0; y < 3; y++)
                if (x != y)
                    most = mwm_max(most, fabs(q.row[0][x]) + fabs(q.row[1][y]) +
                                             fabs(q.row[2][3 - x - y]));
    }
    return most;
}

int main(void) {
    mwm_structures known = {0};
    CHECK_OK(mwm_know_built_in(&known));
    const mwm_structure *fcc = known.all[CSPMWM_FCC];
    uint64_t seed = 1;
    for (int trial = 0; trial < 4000; trial++) {
        const mwm_quaternion a = random_orientation(&seed), b = random_orientation(&seed);
        const mwm_matrix between = mwm_matrix_of(mwm_compose(mwm_reversed(a), b), 1);
        double closeness = 0;
        const mwm_quaternion turn =
            mwm_nearest_rotation(trial % 2 ? &fcc->twins : &fcc->symmetry, a, b, &closeness);
        /* The search keeps 14 bits, so of two that are this near it may take either. */
        CHECK(fabs(4 * closeness * closeness - 1 - best_of_all(&between, trial % 2 * 4)) < 5e-4);
        CHECK(fabs(fabs(mwm_closeness(mwm_compose(b, turn), a)) - closeness) < 1e-9);
    }
    mwm_structures_release(&known);
    return 0;
}
