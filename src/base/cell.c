/* Bases for periodic and open directions, reduced or as given. */
#include "cell.h"

#include "geometry.h"

#include <string.h>

/* The sine of an angle below which rounding cannot tell cell vectors from dependent ones. */
#define SINGULAR 1e-14

static bool independent(const mwm_cell *cell) {
    double unit[3][3], normal[3];
    memcpy(unit, cell->vector, sizeof unit);
    for (int k = 0; k < cell->periodic; k++) {
        if (!(mwm_dot(unit[k], unit[k]) > 0)) return false;
        mwm_make_unit(unit[k]);
    }
    if (cell->periodic < 2) return true;
    mwm_cross(unit[0], unit[1], normal);
    return (cell->periodic == 2 ? mwm_norm(normal) : fabs(mwm_dot(normal, unit[2]))) > SINGULAR;
}

/* Takes the best whole multiple of `by` from a, if that clearly shortens it. */
static bool shorten(double a[3], const double by[3]) {
    double ratio = mwm_dot(a, by) / mwm_dot(by, by);
    if (!(fabs(ratio) > 0.501)) return false;
    for (int d = 0; d < 3; d++) a[d] -= round(ratio) * by[d];
    return true;
}

/* Minkowski reduction. The bound on the rounds is a safeguard: any basis gives right answers. */
static void reduce(mwm_cell *cell) {
    int count = cell->periodic;
    bool changed = true;
    for (int round = 0; changed && round < 1000; round++) {
        changed = false;
        for (int k = 0; k < count; k++) {
            double *a = cell->vector[k];
            const double *b = cell->vector[(k + 1) % count], *c = cell->vector[(k + 2) % count];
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

static void complete(mwm_cell *cell) {
    double (*v)[3] = cell->vector;
    if (cell->periodic == 0) v[0][0] = v[1][1] = 1;
    if (cell->periodic == 1) {
        int least = 0;
        for (int d = 1; d < 3; d++)
            if (fabs(v[0][d]) < fabs(v[0][least])) least = d;
        double axis[3] = {0};
        axis[least] = 1;
        unit_normal(v[0], axis, v[1]);
    }
    if (cell->periodic < 3) unit_normal(v[0], v[1], v[2]);
}

static cspmwm_status read_periodic_rows(const cspmwm_system *system, mwm_cell *cell) {
    *cell = (mwm_cell){0};
    for (int k = 0; k < 3; k++) {
        if (!system->periodic[k]) continue;
        if (!system->cell) return CSPMWM_ERROR_NULL;
        for (int d = 0; d < 3; d++) {
            if (!mwm_in_range(system->cell[3 * k + d])) return CSPMWM_ERROR_CELL;
            cell->vector[cell->periodic][d] = system->cell[3 * k + d];
        }
        cell->row[cell->periodic++] = k;
    }
    return independent(cell) ? CSPMWM_OK : CSPMWM_ERROR_CELL;
}

static cspmwm_status invert(mwm_cell *cell) {
    double (*v)[3] = cell->vector, base[3];
    for (int k = 0; k < 3; k++) {
        unit_normal(v[(k + 1) % 3], v[(k + 2) % 3], cell->inverse[k]);
        double height = mwm_dot(cell->inverse[k], v[k]);
        if (!mwm_in_range(1 / height)) return CSPMWM_ERROR_CELL;
        for (int d = 0; d < 3; d++) cell->inverse[k][d] /= height;
    }
    mwm_cross(v[0], v[1], base);
    cell->volume = fabs(mwm_dot(base, v[2]));
    return CSPMWM_OK;
}

cspmwm_status mwm_reduced_cell(const cspmwm_system *system, mwm_cell *cell) {
    cspmwm_status status = read_periodic_rows(system, cell);
    if (status) return status;
    reduce(cell);
    complete(cell);
    return invert(cell);
}

cspmwm_status mwm_cell_as_given(const cspmwm_system *system, mwm_cell *cell) {
    cspmwm_status status = read_periodic_rows(system, cell);
    if (status) return status;
    mwm_cell with_axes = *cell;
    for (int k = 0; k < 3; k++)
        if (!system->periodic[k]) with_axes.vector[with_axes.periodic++][k] = 1;
    if (independent(&with_axes))
        memcpy(cell->vector, with_axes.vector, sizeof cell->vector);
    else
        complete(cell);
    return invert(cell);
}

bool mwm_cell_flip(const mwm_cell *cell, const double *previous_cell, mwm_matrix *flip) {
    bool flipped = false;
    *flip = (mwm_matrix){{{0}}};
    for (int j = 0; previous_cell && j < cell->periodic; j++)
        for (int i = 0; i < cell->periodic; i++) {
            if (i == j) continue;
            flip->row[i][j] =
                round(mwm_dot(cell->inverse[i], previous_cell + (size_t)3 * cell->row[j]));
            flipped |= flip->row[i][j] != 0;
        }
    return flipped;
}

void mwm_wrap(const mwm_cell *cell, const double middle[3], double x[3]) {
    double shift[3] = {0};
    for (int d = 0; d < cell->periodic; d++)
        shift[d] = -mwm_cells_away(mwm_dot(cell->inverse[d], x), mwm_dot(cell->inverse[d], middle));
    mwm_cell_shift(cell, x, shift, x);
}
