/* Gives a symmetric motif the axes and the cell that crystallographers would. */
#include "setting.h"

#include "structures/symmetry.h"

#include <string.h>

/* A type is at home where it has at least this much of its highest share. So the excess nickel of
 * Ni-rich NiAl is a stranger on the sites of aluminium, and a dopant is none on its own. */
#define AT_HOME 0.5

static void set_types(const mwm_motif *motif, mwm_learned_cell *cell) {
    for (int k = 0, kept = 0; k < MWM_MOST_TYPES; k++) {
        double highest = 0;
        for (int site = 0; site < motif->count; site++)
            highest = mwm_max(motif->sites[site].shares[k], highest);
        if (highest == 0) continue;
        for (int site = 0; site < motif->count; site++) {
            const double share = motif->sites[site].shares[k];
            if (share >= AT_HOME * highest || share > 0.5) cell->basis[site].accepts |= 1U << kept;
            if (share > 0.5) cell->basis[site].type = motif->types[k];
        }
        cell->types[kept++] = motif->types[k];
    }
}

static int order_of(mwm_quaternion turn) {
    return (int)mwm_round(acos(-1) / acos(mwm_min(fabs(turn.part[0]), 1 - MWM_EXACTLY)));
}

/* The shortest lattice vector along one direction, or else across a second and not along a third.
 * Any may be NULL. */
static void find_vector(const mwm_definition *is, const double *along, const double *across,
                        const double *other, double shortest[3]) {
    enum { FURTHEST = 3, SIDE = 2 * FURTHEST + 1 };
    double least = HUGE_VAL;
    for (int k = 0; k < SIDE * SIDE * SIDE / 2; k++) {
        double v[3];
        for (int d = 0, rest = k; d < 3; d++, rest /= SIDE) v[d] = FURTHEST - rest % SIDE;
        mwm_from_fractions(is, v, v);
        if (mwm_norm(v) > least - MWM_EXACTLY || (along && !mwm_are_parallel(v, along)) ||
            (across && fabs(mwm_dot(v, across)) > MWM_EXACTLY) ||
            (other && mwm_are_parallel(v, other)))
            continue;
        least = mwm_norm(v);
        memcpy(shortest, v, sizeof v);
    }
}

/* The so-manieth rotation of an order, or NULL. */
static const mwm_quaternion *find_turn(const mwm_rotations *symmetry, int order, int which) {
    for (int k = 1; k < symmetry->count; k++)
        if (order_of(symmetry->all[k]) == order && which-- == 0) return &symmetry->all[k];
    return NULL;
}

static void set_orthorhombic(const mwm_definition *is, const mwm_rotations *symmetry,
                             mwm_matrix *axes) {
    for (int k = 0; k < 3; k++) {
        find_vector(is, find_turn(symmetry, 2, k)->part + 1, NULL, NULL, axes->row[k]);
        for (int at = k; at > 0 && mwm_norm(axes->row[at]) < mwm_norm(axes->row[at - 1]); at--) {
            const mwm_matrix old = *axes;
            memcpy(axes->row[at], old.row[at - 1], sizeof(mwm_vector));
            memcpy(axes->row[at - 1], old.row[at], sizeof(mwm_vector));
        }
    }
}

static mwm_matrix conventional_cell(const mwm_definition *is, const mwm_rotations *symmetry) {
    const mwm_quaternion *twofold = find_turn(symmetry, 2, 0),
                         *threefold = find_turn(symmetry, 3, 0),
                         *fourfold = find_turn(symmetry, 4, 0);
    mwm_matrix axes = is->cell;
    double *a = axes.row[0], *b = axes.row[1], *c = axes.row[2];
    if (threefold && twofold && find_turn(symmetry, 3, 2)) { /* cubic */
        find_vector(is, (fourfold ? fourfold : twofold)->part + 1, NULL, NULL, a);
        mwm_turn(*threefold, a, b);
        mwm_turn(*threefold, b, c);
    } else if (threefold || fourfold) {
        const mwm_quaternion main = threefold ? *threefold : *fourfold;
        find_vector(is, main.part + 1, NULL, NULL, c);
        find_vector(is, NULL, c, NULL, a);
        mwm_turn(main, a, b);
    } else if (find_turn(symmetry, 2, 2)) {
        set_orthorhombic(is, symmetry, &axes);
    } else if (twofold) { /* monoclinic, with an obtuse beta */
        find_vector(is, twofold->part + 1, NULL, NULL, b);
        find_vector(is, NULL, b, NULL, a);
        find_vector(is, NULL, b, a, c);
        mwm_add_scaled(c, mwm_dot(a, c) > 0 ? -2 : 0, c);
    }
    return axes;
}

void mwm_set_cell(const mwm_motif *motif, double spacing, mwm_learned_cell *cell) {
    memset(cell, 0, sizeof *cell);
    cell->site_count = motif->count;
    memcpy(cell->cell, motif->cell.row, sizeof cell->cell);
    for (int site = 0; site < motif->count; site++)
        for (int d = 0; d < 3; d++)
            cell->basis[site].at[d] =
                motif->sites[site].at[d] - mwm_round(motif->sites[site].at[d]);
    set_types(motif, cell);

    const mwm_definition is = mwm_definition_of(cell);
    mwm_rotations symmetry;
    mwm_find_symmetry(&is, &symmetry);
    const mwm_matrix axes = conventional_cell(&is, &symmetry);
    /* It may mirror, which is nothing to a fit. */
    mwm_matrix turn = axes;
    for (int k = 0; k < 3; k++) {
        for (int before = 0; before < k; before++)
            mwm_add_scaled(turn.row[k], -mwm_dot(turn.row[k], turn.row[before]), turn.row[before]);
        mwm_make_unit(turn.row[k]);
    }
    turn = mwm_scaled(&turn, 1 / mwm_norm(axes.row[0]));
    for (int k = 0; k < 3; k++) {
        mwm_apply(&turn, is.cell.row[k], cell->cell[k]);
        mwm_apply(&turn, axes.row[k], cell->conventional[k]);
    }
    cell->unit = spacing * mwm_norm(axes.row[0]);
}
