/* Compares two sets of axes, whichever of their equivalent names they have. */
#include "symmetry.h"

static const int ORDERS[6][3] = {{0, 1, 2}, {1, 2, 0}, {2, 0, 1}, {0, 2, 1}, {1, 0, 2}, {2, 1, 0}};

mwm_matrix mwm_mirror(int plane) {
    double normal[3] = {1, 1, 1};
    if (plane > 0) normal[plane - 1] = -1;
    mwm_matrix mirror = mwm_identity();
    mwm_add_outer(&mirror, -2.0 / 3, normal, normal);
    return mirror;
}

/* The axes in any order, each with its own sign or all with one. */
static double nearest_permutation(const mwm_matrix *q, bool own_signs, mwm_matrix *operation) {
    double most = -1, sum = 0;
    const int *best = ORDERS[0];
    for (int k = 0; k < 6; k++) {
        const int *order = ORDERS[k];
        const double x = q->row[0][order[0]], y = q->row[1][order[1]], z = q->row[2][order[2]];
        const double likeness = own_signs ? fabs(x) + fabs(y) + fabs(z) : fabs(x + y + z);
        if (likeness <= most) continue;
        most = likeness;
        sum = x + y + z;
        best = order;
    }
    *operation = (mwm_matrix){{{0}}};
    for (int i = 0; i < 3; i++)
        operation->row[i][best[i]] = copysign(1, own_signs ? q->row[i][best[i]] : sum);
    return most;
}

/* Among the permutations, and those that follow one of the first few mirrors. */
static double match(const mwm_matrix *axes, const mwm_matrix *to, bool own_signs, int mirrors,
                    mwm_matrix *operation) {
    const mwm_matrix back = mwm_transposed(axes), q = mwm_product(&back, to);
    double most = nearest_permutation(&q, own_signs, operation);
    /* Two mirrors differ by 39 degrees, so within 19 no other can be nearer. */
    for (int plane = 0; plane < mirrors && most < 2.891; plane++) {
        const mwm_matrix mirror = mwm_mirror(plane), mirrored = mwm_product(&mirror, &q);
        mwm_matrix permutation;
        const double likeness = nearest_permutation(&mirrored, own_signs, &permutation);
        if (likeness <= most) continue;
        most = likeness;
        *operation = mwm_product(&mirror, &permutation);
    }
    return most;
}

double mwm_match_axes(cspmwm_crystal crystal, const mwm_matrix *axes, const mwm_matrix *to,
                      mwm_matrix *operation) {
    const int mirrors = mwm_is_hexagonal(crystal) ? 1 : 0;
    const bool own_signs = mirrors == 0;
    return match(axes, to, own_signs, mirrors, operation);
}

double mwm_match_axes_or_twin(cspmwm_crystal crystal, const mwm_matrix *axes, const mwm_matrix *to,
                              mwm_matrix *operation) {
    return match(axes, to, true, crystal == CSPMWM_BCC ? 0 : 4, operation);
}

bool mwm_is_near_axes_or_twin(cspmwm_crystal crystal, const mwm_matrix *between, double least) {
    static const double normals[4][3] = {{1, 1, 1}, {-1, 1, 1}, {1, -1, 1}, {1, 1, -1}};
    bool near = mwm_is_near_cubic_operation(between, least);
    if (crystal == CSPMWM_BCC) return near;
#pragma GCC unroll 4
    for (int plane = 0; plane < 4; plane++) {
        double along[3] = {0};
        mwm_matrix mirrored = *between;
        for (int d = 0; d < 3; d++) mwm_add_scaled(along, normals[plane][d], between->row[d]);
        mwm_add_outer(&mirrored, -2.0 / 3, normals[plane], along);
        near |= mwm_is_near_cubic_operation(&mirrored, least);
    }
    return near;
}

/* Newton's iteration for the orthogonal factor. */
void mwm_make_rotation(mwm_matrix *sum) {
    const double size = sqrt(mwm_square_gap(sum, &(mwm_matrix){{{0}}}) / 3);
    *sum = mwm_scaled(sum, 1 / size);
    double change = 1;
    for (int round = 0; round < 60 && change > 1e-20; round++) {
        const mwm_matrix old = *sum, inverse = mwm_inverse(sum);
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) sum->row[i][j] = (old.row[i][j] + inverse.row[j][i]) / 2;
        change = mwm_square_gap(sum, &old);
    }
}

mwm_matrix mwm_lattice_axes(cspmwm_crystal crystal) {
    const double x = 0.7071067811865475, y = 0.4082482904638631, z = 0.5773502691896258;
    return mwm_is_hexagonal(crystal) ? (mwm_matrix){{{x, -x, 0}, {y, y, -2 * y}, {z, z, z}}}
                                     : mwm_identity();
}
