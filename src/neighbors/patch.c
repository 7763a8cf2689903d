/* Guesses a patch's lattice. A bad guess costs only time, since each atom's shell is then proved.
 */
#include "patch.h"

#include "point_kernels.h"

#include <string.h>

#define CELL ((double)(1 << MWM_CELL_BITS))
/* In the lattice's first vector: a point further from its site is left out of a fit. */
#define STRAY 0.25
/* Vibration leaves no room for a proof if the next site is hardly further than the last, or if the
 * points scatter by more than this share of the first vector. */
#define LEAST_GAP 1.2
#define MOST_SCATTER 0.12

enum { SAMPLE = 40, MOST_NEAR = 64, STEPS = 2, MOST_FURTHER = 6 };

static void place_of(const mwm_patch_points *points, size_t k, double x[3]) {
    for (int d = 0; d < 3; d++) x[d] = points->x[d][k];
}

/* By least squares. False unless this share of the places lie near a site, and those scatter
 * little. */
static bool refit(mwm_patch_lattice *l, const double places[][3], size_t count, double share) {
    const double first[3] = {l->basis.row[0][0], l->basis.row[1][0], l->basis.row[2][0]},
                 stray = STRAY * STRAY * mwm_dot(first, first);
    mwm_matrix cross = {{{0}}}, moment = cross;
    double used = 0, scatter = 0, real[3] = {0}, whole[3] = {0};
    for (size_t k = 0; k < count; k++) {
        double x[3], site[3], ideal[3];
        mwm_subtract(places[k], l->origin, x);
        mwm_apply(&l->inverse, x, site);
        for (int d = 0; d < 3; d++) site[d] = mwm_round(site[d]);
        mwm_apply(&l->basis, site, ideal);
        if (!(mwm_square_distance(x, ideal) < stray)) continue;
        used++;
        scatter += mwm_dot(x, x);
        mwm_add_scaled(real, 1, x);
        mwm_add_scaled(whole, 1, site);
        mwm_add_outer(&cross, 1, x, site);
        mwm_add_outer(&moment, 1, site, site);
    }
    if (used < share * (double)count || used < 6) return false;
    mwm_add_outer(&cross, -1 / used, real, whole);
    mwm_add_outer(&moment, -1 / used, whole, whole);
    if (!(mwm_determinant(&moment) > 1)) return false;
    moment = mwm_inverse(&moment);
    l->basis = mwm_product(&cross, &moment);
    for (int d = 0; d < 3; d++) scatter -= mwm_dot(l->basis.row[d], cross.row[d]);
    scatter -= mwm_dot(real, real) / used;
    l->inverse = mwm_inverse(&l->basis);
    mwm_apply(&l->basis, whole, whole);
    for (int d = 0; d < 3; d++) l->origin[d] += (real[d] - whole[d]) / used;
    return scatter < MOST_SCATTER * MOST_SCATTER * mwm_dot(first, first) * used;
}

static bool refit_to_sample(mwm_patch_lattice *l, const mwm_patch_points *points, double share) {
    double places[SAMPLE][3];
    const size_t count = points->count < SAMPLE ? points->count : SAMPLE;
    for (size_t k = 0; k < count; k++) {
        /* An even stride could keep to a few planes of the crystal. */
        const size_t first = k * points->count / count, end = (k + 1) * points->count / count;
        place_of(points, first + ((end - first) * (k * 157 % 256) >> 8), places[k]);
    }
    return refit(l, (const double (*)[3])places, count, share);
}

/* The shortest vector from the origin that leads well away from the earlier ones, which are given
 * as unit vectors at right angles. */
static bool pick_vector(mwm_patch_lattice *l, const double near[][3], size_t count, int column,
                        double across[3][3]) {
    double least = INFINITY;
    for (size_t k = 0; k < count; k++) {
        double r[3], rest[3];
        mwm_subtract(near[k], l->origin, r);
        memcpy(rest, r, sizeof r);
        for (int m = 0; m < column; m++) mwm_add_scaled(rest, -mwm_dot(r, across[m]), across[m]);
        const double square = mwm_dot(r, r);
        if (square >= least || mwm_dot(rest, rest) <= 0.2 * square) continue;
        least = square;
        memcpy(across[column], rest, sizeof rest);
        for (int d = 0; d < 3; d++) l->basis.row[d][column] = r[d];
    }
    if (least < INFINITY) mwm_make_unit(across[column]);
    return least < INFINITY;
}

bool mwm_guess_lattice(const mwm_patch_points *around, const double middle[3],
                       mwm_patch_lattice *lattice) {
    double near[MOST_NEAR][3] = {{0}}, across[3][3] = {{0}}, least = INFINITY;
    size_t seed = 0, count = 0;
    if (!around->count) return false;
    for (size_t k = 0; k < around->count; k++) {
        place_of(around, k, *near);
        const double square = mwm_square_distance(*near, middle);
        seed = square < least ? k : seed;
        least = mwm_min(square, least);
    }
    place_of(around, seed, lattice->origin);
    for (size_t k = 0; k < around->count && count < MOST_NEAR; k++) {
        place_of(around, k, near[count]);
        count += mwm_square_distance(near[count], lattice->origin) < CELL * CELL;
    }
    for (int column = 0; column < 3; column++)
        if (!pick_vector(lattice, (const double (*)[3])near, count, column, across)) return false;
    lattice->inverse = mwm_inverse(&lattice->basis);
    return refit(lattice, (const double (*)[3])near, count, 0.8) &&
           refit_to_sample(lattice, around, 0.9);
}

bool mwm_widen_lattice(const mwm_patch_points *all, mwm_patch_lattice *lattice) {
    return refit_to_sample(lattice, all, 0.6);
}

typedef struct {
    double square;
    int step[3];
} site;

/* One of each opposite pair, nearest first. */
static void find_nearest(const mwm_matrix *basis, size_t count, site *nearest) {
    enum { SIDE = 2 * STEPS + 1, ALL = SIDE * SIDE * SIDE };
    for (size_t k = 0; k < count; k++) nearest[k] = (site){INFINITY, {0}};
    for (int k = ALL / 2 + 1; k < ALL; k++) {
        site next = {0, {k % SIDE - STEPS, k / SIDE % SIDE - STEPS, k / SIDE / SIDE - STEPS}};
        double v[3] = {next.step[0], next.step[1], next.step[2]};
        mwm_apply(basis, v, v);
        next.square = mwm_dot(v, v);
        size_t at = count - 1;
        if (!(next.square < nearest[at].square)) continue;
        for (; at > 0 && next.square < nearest[at - 1].square; at--) nearest[at] = nearest[at - 1];
        nearest[at] = next;
    }
}

bool mwm_list_nearest_sites(size_t n, mwm_patch_lattice *lattice) {
    site nearest[CSPMWM_MAX_N / 2 + 1];
    const size_t most = n + MOST_FURTHER < CSPMWM_MAX_N ? n + MOST_FURTHER : CSPMWM_MAX_N;
    find_nearest(&lattice->basis, most / 2 + 1, nearest);
    while (n < most && nearest[n / 2].square <= LEAST_GAP * LEAST_GAP * nearest[n / 2 - 1].square)
        n += 2;
    lattice->count = n;
    for (size_t k = 0; k < n; k++) {
        const int *step = nearest[k / 2].step;
        for (int d = 0; d < 3; d++)
            lattice->vectors[k][d] = lattice->steps[k][d] = k % 2 ? -step[d] : step[d];
        mwm_apply(&lattice->basis, lattice->vectors[k], lattice->vectors[k]);
    }
    lattice->shortest = sqrt(nearest[0].square);
    lattice->longest = sqrt(nearest[n / 2 - 1].square);
    lattice->next = sqrt(nearest[n / 2].square);
    /* The sites that were not tried lie in planes further out. */
    for (int d = 0; d < 3; d++)
        lattice->next = mwm_min((STEPS + 1) / mwm_norm(lattice->inverse.row[d]), lattice->next);
    return lattice->next > LEAST_GAP * lattice->longest;
}
