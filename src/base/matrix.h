/* Three-by-three matrices. */
#ifndef MWM_BASE_MATRIX_H
#define MWM_BASE_MATRIX_H

#include "geometry.h"

typedef struct {
    double row[3][3];
} mwm_matrix;

static inline mwm_matrix mwm_identity(void) {
    return (mwm_matrix){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

static inline mwm_matrix mwm_scaled(const mwm_matrix *m, double factor) {
    mwm_matrix s;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) s.row[i][j] = factor * m->row[i][j];
    return s;
}

static inline void mwm_add_matrix(mwm_matrix *sum, const mwm_matrix *m) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) sum->row[i][j] += m->row[i][j];
}

static inline double mwm_determinant(const mwm_matrix *m) {
    double normal[3];
    mwm_cross(m->row[0], m->row[1], normal);
    return mwm_dot(normal, m->row[2]);
}

static inline void mwm_apply(const mwm_matrix *m, const double v[3], double out[3]) {
    const double result[3] = {mwm_dot(m->row[0], v), mwm_dot(m->row[1], v), mwm_dot(m->row[2], v)};
    for (int d = 0; d < 3; d++) out[d] = result[d];
}

static inline mwm_matrix mwm_transposed(const mwm_matrix *m) {
    mwm_matrix t;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) t.row[i][j] = m->row[j][i];
    return t;
}

static inline mwm_matrix mwm_product(const mwm_matrix *a, const mwm_matrix *b) {
    mwm_matrix p;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            p.row[i][j] = a->row[i][0] * b->row[0][j] + a->row[i][1] * b->row[1][j] +
                          a->row[i][2] * b->row[2][j];
    return p;
}

/* Adds weight times the outer product of a and b. */
static inline void mwm_add_outer(mwm_matrix *m, double weight, const double a[3],
                                 const double b[3]) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) m->row[i][j] += weight * a[i] * b[j];
}

/* Not finite if m is singular. */
static inline mwm_matrix mwm_inverse(const mwm_matrix *m) {
    mwm_matrix cofactors;
    for (int k = 0; k < 3; k++)
        mwm_cross(m->row[(k + 1) % 3], m->row[(k + 2) % 3], cofactors.row[k]);
    const double shrink = 1 / mwm_dot(cofactors.row[0], m->row[0]);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) cofactors.row[i][j] *= shrink;
    return mwm_transposed(&cofactors);
}

/* Right-handed, as rows: along the sum of two vectors, across it, and normal to both. */
static inline mwm_matrix mwm_triad(const double a[3], const double b[3]) {
    mwm_matrix axes = {{{a[0] + b[0], a[1] + b[1], a[2] + b[2]}}};
    mwm_cross(a, b, axes.row[2]);
    mwm_make_unit(axes.row[0]);
    mwm_make_unit(axes.row[2]);
    mwm_cross(axes.row[2], axes.row[0], axes.row[1]);
    return axes;
}

/* The rotation that takes one such pair to another. */
static inline mwm_matrix mwm_rotation_between(const mwm_matrix *from, const mwm_matrix *to) {
    const mwm_matrix columns = mwm_transposed(to);
    return mwm_product(&columns, from);
}

static inline double mwm_square_gap(const mwm_matrix *a, const mwm_matrix *b) {
    return mwm_square_distance(a->row[0], b->row[0]) + mwm_square_distance(a->row[1], b->row[1]) +
           mwm_square_distance(a->row[2], b->row[2]);
}

#endif
