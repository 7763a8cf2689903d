/* The match of two sets of axes is the best of all operations, twins included. */
#include "check.h"
#include "defects/crystal/symmetry.h"

static mwm_matrix random_rotation(uint64_t *seed) {
    mwm_matrix m;
    for (int k = 0; k < 9; k++) m.row[k / 3][k % 3] = uniform(seed) - 0.5;
    mwm_make_rotation(&m);
    return m;
}

/* Over each order and sign of the axes, with no mirror and with each of the four. */
static double best_of_all(const mwm_matrix *between) {
    double most = -3;
    for (int plane = -1; plane < 4; plane++) {
        const mwm_matrix mirror = plane < 0 ? mwm_identity() : mwm_mirror(plane),
                         q = mwm_product(&mirror, between);
        for (int x = 0; x < 3; x++)
            for (int y = 0; y < 3; y++)
                if (x != y)
                    most = mwm_max(most, fabs(q.row[0][x]) + fabs(q.row[1][y]) +
                                             fabs(q.row[2][3 - x - y]));
    }
    return most;
}

int main(void) {
    uint64_t seed = 1;
    const double least = mwm_likeness_at(21);
    int near = 0;
    for (int trial = 0; trial < 2000; trial++) {
        const mwm_matrix a = random_rotation(&seed), b = random_rotation(&seed),
                         back = mwm_transposed(&a), between = mwm_product(&back, &b);
        const double best = best_of_all(&between);
        mwm_matrix operation;
        CHECK(fabs(mwm_match_axes_or_twin(CSPMWM_FCC, &a, &b, &operation) - best) < 1e-9);
        const mwm_matrix named = mwm_product(&a, &operation);
        CHECK(fabs(mwm_square_gap(&named, &b) - (6 - 2 * best)) < 1e-9);
        CHECK(mwm_is_near_axes_or_twin(CSPMWM_FCC, &between, least) == (best > least));
        near += best > least;
    }
    CHECK(near > 200 && near < 1800);
    return 0;
}
