/* The atoms around a probe, from which a structure is learned. */
#include "ball.h"

#include <string.h>

#define CELL (2 * MWM_EXPECTED) /* so a search takes two cells along each axis */
#define WIDEST 7.2              /* in d; more would only cost time */
enum { FIRST_FOR_DENSITY = 30, FEWEST_ATOMS = 100 };

static int nearest_first(const void *first, const void *second) {
    const mwm_ball_atom *a = first, *b = second;
    return a->square != b->square ? MWM_ORDER(a->square, b->square)
                                  : mwm_precedes(b->x, a->x, 3, 0) - mwm_precedes(a->x, b->x, 3, 0);
}

/* Over several radii, since a crystal's atoms come in shells. */
static double spacing_of(const mwm_ball_atom *atoms) {
    double sum = 0;
    for (int k = FIRST_FOR_DENSITY; k < FEWEST_ATOMS; k++) sum += sqrt(atoms[k].square) / cbrt(k);
    return cbrt(sqrt(2) * 4 / 3 * acos(-1)) * sum / (FEWEST_ATOMS - FIRST_FOR_DENSITY);
}

static int cell_along(const mwm_probe_ball *ball, double x) {
    return (int)((x + ball->radius) * (1 / CELL) + 1);
}

static bool fill_grid(mwm_probe_ball *ball) {
    const size_t side = (size_t)(ball->side = cell_along(ball, ball->radius) + 2);
    if (!MWM_MAKE_ROOM(&ball->firsts, side * side * side) ||
        !MWM_MAKE_ROOM(&ball->nexts, ball->atoms.count))
        return false;
    memset(ball->firsts.items, 0, side * side * side * sizeof *ball->firsts.items);
    for (uint32_t k = 0; k < ball->atoms.count; k++) {
        size_t cell = 0;
        for (int d = 0; d < 3; d++)
            cell = cell * side + (size_t)cell_along(ball, ball->atoms.items[k].x[d]);
        ball->nexts.items[k] = ball->firsts.items[cell];
        ball->firsts.items[cell] = k + 1;
    }
    return true;
}

bool mwm_sort_probe_ball(mwm_probe_ball *ball) {
    mwm_ball_atom *atoms = ball->atoms.items;
    const size_t count = ball->atoms.count;
    for (size_t k = 0; k < count; k++) atoms[k].square = mwm_dot(atoms[k].x, atoms[k].x);
    MWM_SORT(&ball->atoms, nearest_first);
    ball->atoms.count = 0;
    ball->spacing = count < FEWEST_ATOMS ? 0 : spacing_of(atoms);
    if (!(ball->spacing > 0)) return true;
    ball->radius = mwm_min(ball->radius / ball->spacing, WIDEST);
    for (mwm_ball_atom *atom = atoms; atom < atoms + count; atom++, ball->atoms.count++) {
        for (int d = 0; d < 3; d++) atom->x[d] /= ball->spacing;
        atom->square = mwm_dot(atom->x, atom->x);
        if (atom->square >= ball->radius * ball->radius) break;
    }
    return fill_grid(ball);
}

/* The k-th of the eight cells that hold all within MWM_EXPECTED of a place. */
static int cell_beside(const mwm_probe_ball *ball, int corner, int k) {
    return corner + (k & 1) + ball->side * ((k >> 1 & 1) + ball->side * (k >> 2));
}

static int corner_for(const mwm_probe_ball *ball, const double x[3]) {
    int corner = 0;
    for (int d = 0; d < 3; d++)
        corner = corner * ball->side + cell_along(ball, x[d] - MWM_EXPECTED);
    return corner;
}

bool mwm_is_vacuum(const mwm_probe_ball *ball, const double x[3]) {
    uint32_t any = 0;
    for (int k = 0, corner = corner_for(ball, x); k < 8; k++)
        any |= ball->firsts.items[cell_beside(ball, corner, k)];
    return !any;
}

const mwm_ball_atom *mwm_atom_at(const mwm_probe_ball *ball, const double x[3]) {
    const int corner = corner_for(ball, x);
    const mwm_ball_atom *nearest = NULL;
    double least = MWM_EXPECTED * MWM_EXPECTED;
    for (int k = 0; k < 8; k++) {
        const int cell = cell_beside(ball, corner, k);
        for (uint32_t at = ball->firsts.items[cell]; at; at = ball->nexts.items[at - 1]) {
            const double square = mwm_square_distance(x, ball->atoms.items[at - 1].x);
            nearest = square < least ? &ball->atoms.items[at - 1] : nearest;
            least = mwm_min(square, least);
        }
    }
    return nearest;
}

void mwm_probe_ball_release(mwm_probe_ball *ball) {
    MWM_CLEAR(&ball->atoms);
    MWM_CLEAR(&ball->firsts);
    MWM_CLEAR(&ball->nexts);
}
