/* Finds the vectors by which the atoms around a probe repeat. Lengths are in d. */
#include "periods.h"

#include "structures/symmetry.h"

#include <stdlib.h>
#include <string.h>

enum { TESTED = 80 };
#define MISSED 0.15 /* the share of the atoms that a period may take to no atom */
/* A lattice's next row or plane lies further off than this, and noise moves no period so far. */
#define APART 0.3
/* Smaller shifts of the atoms, as a root mean square, make no superlattice; a fit absorbs them. */
#define SLIGHT_SHIFT 0.12
#define SLIGHT_DISORDER 0.1 /* the same for the share of the types that change */

/* What a vector does to the atoms. */
typedef struct {
    double vector[3];              /* the mean over those that it takes to an atom */
    double pairs, missed, outside; /* the last lie beyond a surface */
    double scatter, unlike; /* of those pairs: the mean square, and the share with two types */
} trial;

/* On so many of the nearest atoms, if they stay within the reach. Gives up once too many miss. */
static trial try_vector(const mwm_probe_ball *ball, const double vector[3], double reach,
                        int most) {
    trial t = {.vector = {vector[0], vector[1], vector[2]}};
    const mwm_ball_atom *atom = ball->atoms.items, *end = atom + ball->atoms.count;
    for (; atom < end && t.pairs < most && atom->square < reach * reach; atom++) {
        double x[3] = {atom->x[0], atom->x[1], atom->x[2]};
        mwm_add_scaled(x, 1, t.vector);
        if (mwm_dot(x, x) > reach * reach) continue;
        const mwm_ball_atom *image = mwm_atom_at(ball, x);
        if (!image) ++*(mwm_is_vacuum(ball, x) ? &t.outside : &t.missed);
        if (t.missed > 2 + 2 * MISSED * t.pairs) break;
        if (!image) continue;
        mwm_subtract(image->x, x, x);
        t.scatter += mwm_dot(x, x) * t.pairs / (t.pairs + 1);
        t.unlike += image->type != atom->type;
        mwm_add_scaled(t.vector, 1 / ++t.pairs, x);
    }
    t.scatter /= mwm_max(t.pairs, 1);
    t.unlike /= mwm_max(t.pairs, 1);
    return t;
}

/* A film must be two periods thick. */
static bool holds(const trial *t) {
    return 4 * t->pairs >= TESTED && t->pairs > t->outside &&
           t->missed <= MISSED * (t->pairs + t->missed);
}

static bool is_independent(const mwm_periods *periods, const double vector[3]) {
    const double *a = periods->cell.row[0];
    double normal[3];
    mwm_cross(a, periods->count == 2 ? periods->cell.row[1] : vector, normal);
    return periods->count == 0   ? mwm_norm(vector) > APART
           : periods->count == 1 ? mwm_norm(normal) > APART * mwm_norm(a)
                                 : fabs(mwm_dot(normal, vector)) > APART * mwm_norm(normal);
}

static void add_if_independent(mwm_periods *periods, const double vector[3]) {
    if (periods->count < 3 && is_independent(periods, vector))
        memcpy(periods->cell.row[periods->count++], vector, sizeof(mwm_vector));
}

/* Near a surface, the shortest periods may have had too few atoms to show on. */
static mwm_matrix reduced(mwm_matrix cell) {
    for (int round = 0; round < 2; round++) {
        const mwm_matrix columns = mwm_transposed(&cell);
        mwm_vector vectors[MWM_NEAR_CELLS];
        for (int k = 0; k < MWM_NEAR_CELLS; k++) {
            mwm_near_cell(k, vectors[k]);
            mwm_apply(&columns, vectors[k], vectors[k]);
        }
        const mwm_periods shortest = mwm_shortest_periods(vectors, MWM_NEAR_CELLS);
        if (shortest.count == 3) cell = shortest.cell;
    }
    return cell;
}

/* Otherwise it differs by a known period from a shorter one, which has been tried. */
static bool is_reduced(const mwm_periods *periods, const double vector[3]) {
    bool is_short = true;
    for (int k = 0; k < periods->count; k++) {
        const double length = mwm_norm(periods->cell.row[k]);
        is_short &=
            fabs(mwm_dot(vector, periods->cell.row[k])) < length * (length / 2 + MWM_EXPECTED);
    }
    return is_short;
}

mwm_periods mwm_find_periods(const mwm_probe_ball *ball) {
    const double reach = ball->radius - MWM_EXPECTED;
    mwm_periods periods = {0};
    for (size_t k = 1; k < ball->atoms.count && periods.count < 3; k++) {
        const mwm_ball_atom *atom = &ball->atoms.items[k];
        if (atom->square > reach * reach) break;
        if (!is_independent(&periods, atom->x) || !is_reduced(&periods, atom->x)) continue;
        trial t = try_vector(ball, atom->x, reach, TESTED);
        /* A few layers of a polytype repeat by a vector that the next ones do not. */
        if (holds(&t) && t.missed > 0) t = try_vector(ball, t.vector, reach, 5 * TESTED);
        if (holds(&t)) add_if_independent(&periods, t.vector);
    }
    if (periods.count == 3) periods.cell = reduced(periods.cell);
    return periods;
}

/* For items that start with a vector. */
static int shortest_first(const void *a, const void *b) {
    const int order = MWM_ORDER(mwm_dot(a, a), mwm_dot(b, b));
    return order ? order : mwm_precedes(b, a, 3, 0) - mwm_precedes(a, b, 3, 0);
}

mwm_periods mwm_shortest_periods(mwm_vector *vectors, size_t count) {
    qsort((void *)vectors, count, sizeof *vectors, shortest_first);
    mwm_periods periods = {0};
    for (size_t k = 0; k < count; k++) add_if_independent(&periods, vectors[k]);
    return periods;
}

static double variance_of_unlike(const trial *t) { return t->unlike * (1 - t->unlike) / t->pairs; }

static int most_alike_first(const void *a, const void *b) {
    const int order = MWM_ORDER(((const trial *)a)->unlike, ((const trial *)b)->unlike);
    return order ? order : shortest_first(a, b);
}

static int sharpest_first(const void *a, const void *b) {
    const int order = MWM_ORDER(((const trial *)a)->scatter, ((const trial *)b)->scatter);
    return order ? order : shortest_first(a, b);
}

/* The worst of the best three independent ones. The very best tells nothing: it may be a vector of
 * a thin periodic box, or run along a dislocation. */
static trial third_best(trial *trials, size_t count, mwm_comparison compare) {
    qsort(trials, count, sizeof *trials, compare);
    mwm_periods periods = {0};
    size_t k = 0;
    for (; k < count && periods.count < 3; k++) add_if_independent(&periods, trials[k].vector);
    return trials[k - 1];
}

/* On mixed sites even a true period changes some types, so only the best can tell what is many. */
static bool is_as_good(const trial *t, const trial *alike, const trial *sharp) {
    const double by_chance = 3 * sqrt(variance_of_unlike(t) + variance_of_unlike(alike));
    return t->unlike < alike->unlike + SLIGHT_DISORDER + by_chance &&
           t->scatter < 2 * sharp->scatter + SLIGHT_SHIFT * SLIGHT_SHIFT;
}

mwm_matrix mwm_find_superlattice(const mwm_probe_ball *ball, const mwm_matrix *cell, double reach) {
    enum { FURTHEST = 4, SIDE = 2 * FURTHEST + 1, HALF = SIDE * SIDE * SIDE / 2 };
    const mwm_matrix columns = mwm_transposed(cell);
    trial trials[HALF];
    size_t count = 0;
    for (int k = 0; k < HALF; k++) {
        double vector[3];
        for (int d = 0, rest = k; d < 3; d++, rest /= SIDE) vector[d] = rest % SIDE - FURTHEST;
        mwm_apply(&columns, vector, vector);
        if (mwm_norm(vector) > 1.05 * reach) continue;
        trials[count] = try_vector(ball, vector, reach, 2 * TESTED);
        count += holds(&trials[count]);
    }
    if (count < 3) return *cell;
    const trial alike = third_best(trials, count, most_alike_first),
                sharp = third_best(trials, count, sharpest_first);
    qsort(trials, count, sizeof *trials, shortest_first);
    mwm_periods periods = {0};
    for (const trial *t = trials; t < trials + count; t++)
        if (is_as_good(t, &alike, &sharp)) add_if_independent(&periods, t->vector);
    return periods.count == 3 ? reduced(periods.cell) : *cell;
}

double mwm_depth_of_stacking(const mwm_probe_ball *ball, const mwm_matrix *cell, double radius) {
    const double reach = ball->radius - MWM_EXPECTED;
    double normal[3], low = 0, high = 0, pairs = 0, missed = 0;
    mwm_cross(cell->row[0], cell->row[1], normal);
    if (mwm_norm(normal) == 0) return 0;
    mwm_make_unit(normal);
    for (const mwm_ball_atom *atom = ball->atoms.items;
         atom < ball->atoms.items + ball->atoms.count; atom++) {
        const double height = mwm_dot(atom->x, normal);
        double x[3] = {atom->x[0], atom->x[1], atom->x[2]};
        mwm_add_scaled(x, 1, cell->row[2]);
        if (atom->square - height * height > radius * radius || mwm_dot(x, x) > reach * reach ||
            mwm_is_vacuum(ball, x))
            continue;
        ++*(mwm_atom_at(ball, x) ? &pairs : &missed);
        low = mwm_min(low, mwm_min(height, mwm_dot(x, normal)));
        high = mwm_max(high, mwm_max(height, mwm_dot(x, normal)));
    }
    return missed < MISSED / 3 * pairs ? high - low : 0;
}
