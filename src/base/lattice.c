/* Bases for periodic and open directions, reduced or as given. */
#include "lattice.h"

#include "geometry.h"

#include <string.h>

/* The sine of an angle below which rounding cannot tell cell vectors from dependent ones. */
#define SINGULAR 1e-14

static bool independent(const mwm_lattice *lattice) {
    double unit[3][3], normal[3];
    memcpy(unit, lattice->vector, sizeof unit);
    for (int k = 0; k < lattice->periodic; k++) {
        if (!(mwm_dot(unit[k], unit[k]) > 0)) return false;
        mwm_make_unit(unit[k]);
    }
    if (lattice->periodic < 2) return true;
    mwm_cross(unit[0], unit[1], normal);
    return (lattice->periodic == 2 ? mwm_norm(normal) : fabs(mwm_dot(normal, unit[2]))) > SINGULAR;
}

/* Takes the best whole multiple of `by` from a, if that clearly shortens it. */
static bool shorten(double a[3], const double by[3]) {
    double ratio = mwm_dot(a, by) / mwm_dot(by, by);
    if (!(fabs(ratio) > 0.501)) return false;
    for (int d = 0; d < 3; d++) a[d] -= round(ratio) * by[d];
    return true;
}

/* Minkowski reduction. The bound on the rounds is a safeguard: any basis gives right answers. */
static void reduce(mwm_lattice *lattice) {
    int count = lattice->periodic;
    bool changed = true;
    for (int round = 0; changed && round < 1000; round++) {
        changed = false;
        for (int k = 0; k < count; k++) {
            double *a = lattice->vector[k];
            const double *b = lattice->vector[(k + 1) % count],
                         *c = lattice->vector[(k + 2) % count];
            if (count > 1) changed |= shorten(a, b);
            if (count < 3) continue;
            changed |= shorten(a, c);
            changed |= shorten(a, (double[]){b[0] + c[0], b[1] + c[1], b[2] + c[2]});
            changed |= shorten(a, (double[]){b[0] - c[0], b[1] - c[1], b[2] - c[2]});
        }
    }
}

/* The unit normal to two vectors, whatever their scale. */
static void unit_normal(const double a[3], const double b[3], double normal[3]) {
    double u[3] = {a[0], a[1], a[2]}, v[3] = {b[0], b[1], b[2]};
    mwm_make_unit(u);
    mwm_make_unit(v);
    mwm_cross(u, v, normal);
    mwm_make_unit(normal);
}

static void complete(mwm_lattice *lattice) {
    double (*v)[3] = lattice->vector;
    if (lattice->periodic == 0) v[0][0] = v[1][1] = 1;
    if (lattice->periodic == 1) {
        int least = 0;
        for (int d = 1; d < 3; d++)
            if (fabs(v[0][d]) < fabs(v[0][least])) least = d;
        double axis[3] = {0};
        axis[least] = 1;
        unit_normal(v[0], axis, v[1]);
    }
    if (lattice->periodic < 3) unit_normal(v[0], v[1], v[2]);
}

static cspmwm_status read_periodic_rows(const cspmwm_system *system, mwm_lattice *lattice) {
    *lattice = (mwm_lattice){0};
    for (int k = 0; k < 3; k++) {
        if (!system->periodic[k]) continue;
        if (!system->cell) return CSPMWM_ERROR_NULL;
        for (int d = 0; d < 3; d++) {
            if (!mwm_in_range(system->cell[3 * k + d])) return CSPMWM_ERROR_CELL;
            lattice->vector[lattice->periodic][d] = system->cell[3 * k + d];
        }
        lattice->row[lattice->periodic++] = k;
    }
    return independent(lattice) ? CSPMWM_OK : CSPMWM_ERROR_CELL;
}

static cspmwm_status invert(mwm_lattice *lattice) {
    double (*v)[3] = lattice->vector, base[3];
    for (int k = 0; k < 3; k++) {
        unit_normal(v[(k + 1) % 3], v[(k + 2) % 3], lattice->inverse[k]);
        double height = mwm_dot(lattice->inverse[k], v[k]);
        if (!mwm_in_range(1 / height)) return CSPMWM_ERROR_CELL;
        for (int d = 0; d < 3; d++) lattice->inverse[k][d] /= height;
    }
    mwm_cross(v[0], v[1], base);
    lattice->volume = fabs(mwm_dot(base, v[2]));
    return CSPMWM_OK;
}

cspmwm_status mwm_lattice_of(const cspmwm_system *system, mwm_lattice *lattice) {
    cspmwm_status status = read_periodic_rows(system, lattice);
    if (status) return status;
    reduce(lattice);
    complete(lattice);
    return invert(lattice);
}

cspmwm_status mwm_lattice_as_given(const cspmwm_system *system, mwm_lattice *lattice) {
    cspmwm_status status = read_periodic_rows(system, lattice);
    if (status) return status;
    mwm_lattice with_axes = *lattice;
    for (int k = 0; k < 3; k++)
        if (!system->periodic[k]) with_axes.vector[with_axes.periodic++][k] = 1;
    if (independent(&with_axes))
        memcpy(lattice->vector, with_axes.vector, sizeof lattice->vector);
    else
        complete(lattice);
    return invert(lattice);
}

bool mwm_lattice_flip(const mwm_lattice *lattice, const double *previous_cell, mwm_matrix *flip) {
    bool flipped = false;
    *flip = (mwm_matrix){{{0}}};
    for (int j = 0; previous_cell && j < lattice->periodic; j++)
        for (int i = 0; i < lattice->periodic; i++) {
            if (i == j) continue;
            flip->row[i][j] =
                round(mwm_dot(lattice->inverse[i], previous_cell + (size_t)3 * lattice->row[j]));
            flipped |= flip->row[i][j] != 0;
        }
    return flipped;
}
