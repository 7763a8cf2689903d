/* Fits an ideal shell to an atom's neighbours.
 *
 * Two neighbours fix a trial orientation, in which each takes the nearest place of the shell. If
 * they all take different ones, least squares give the map. */
#include "shell.h"

#include <stddef.h>

/* Vibration at the melting point stays below the first, and a dislocation's strain two atoms from
 * its core below the second. */
#define MAX_MISFIT 0.3
#define MAX_STRAIN 0.08

/* In sixths. The first two vectors of each shell are those that fix a trial. */
#define BASAL(V) V(3, -3, 0), V(3, 0, -3), V(0, 3, -3), V(-3, 3, 0), V(-3, 0, 3), V(0, -3, 3)
#define UPPER(V) V(3, 3, 0), V(3, 0, 3), V(0, 3, 3)
#define FCC(V) BASAL(V), UPPER(V), V(-3, -3, 0), V(-3, 0, -3), V(0, -3, -3)
#define HCP(V) BASAL(V), UPPER(V), V(-1, -1, -4), V(-1, -4, -1), V(-4, -1, -1)
#define BCC(V)                                                                                     \
    V(3, 3, 3), V(3, 3, -3), V(3, -3, 3), V(3, -3, -3), V(-3, 3, 3), V(-3, 3, -3), V(-3, -3, 3),   \
        V(-3, -3, -3), V(6, 0, 0), V(0, 6, 0), V(0, 0, 6), V(-6, 0, 0), V(0, -6, 0), V(0, 0, -6)
#define REAL(x, y, z) {(x) / 6.0, (y) / 6.0, (z) / 6.0}
#define WHOLE(x, y, z) {x, y, z}

const mwm_shell mwm_fcc_shell = {CSPMWM_FCC, 12, 0.70710678118654752, {FCC(REAL)}, {FCC(WHOLE)}};
const mwm_shell mwm_hcp_shell = {CSPMWM_HCP, 12, 0.70710678118654752, {HCP(REAL)}, {HCP(WHOLE)}};
const mwm_shell mwm_bcc_shell = {CSPMWM_BCC, 14, 0.86602540378443865, {BCC(REAL)}, {BCC(WHOLE)}};

const mwm_shell *mwm_fault_shell_of(cspmwm_crystal crystal) {
    return crystal == CSPMWM_BCC ? NULL
                                 : mwm_shell_of(crystal == CSPMWM_HCP ? CSPMWM_FCC : CSPMWM_HCP);
}

/* The neighbours about their mean, which takes out the atom's own vibration, in the shell's units.
 */
typedef struct {
    double r[MWM_MAX_SHELL + 2][3]; /* in whole fours */
    double offset_square, scale, moment;
} centered;

static void center(const mwm_shell *shell, const double *r, centered *c) {
    const int n = shell->size;
    double mean[3] = {0}, square_sum = 0;
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) mean[d] += r[3 * i + d];
    for (int d = 0; d < 3; d++) mean[d] /= n;
    for (int i = 0; i < n; i++) {
        mwm_subtract(r + (ptrdiff_t)3 * i, mean, c->r[i]);
        square_sum += mwm_dot(c->r[i], c->r[i]);
    }
    c->moment = n == 12 ? 2 : 4; /* the sum of the shell's squared components along any axis */
    c->scale = sqrt(square_sum / (3 * c->moment));
    const double shrink = 1 / c->scale;
    for (int i = 0; i < n; i++)
        for (int d = 0; d < 3; d++) c->r[i][d] *= shrink;
    c->offset_square = mwm_dot(mean, mean) * shrink * shrink;
}

/* Rows: along the sum of two vectors, across it, and normal to both. */
static mwm_matrix triad(const double a[3], const double b[3]) {
    mwm_matrix m = {{{a[0] + b[0], a[1] + b[1], a[2] + b[2]}}};
    mwm_cross(a, b, m.row[2]);
    const double along = 1 / mwm_norm(m.row[0]), normal = 1 / mwm_norm(m.row[2]);
    for (int d = 0; d < 3; d++) {
        m.row[0][d] *= along;
        m.row[2][d] *= normal;
    }
    mwm_cross(m.row[2], m.row[0], m.row[1]);
    return m;
}

/* Four neighbours at a time. */
static bool take_places(const mwm_shell *shell, const centered *c, const mwm_matrix *to_real,
                        uint8_t *neighbor) {
    typedef float floats __attribute__((vector_size(16)));
    typedef int32_t ints __attribute__((vector_size(16)));
    float places[MWM_MAX_SHELL][4];
    for (int k = 0; k < shell->size; k++) {
        double v[3];
        mwm_apply(to_real, shell->vectors[k], v);
        for (int d = 0; d < 3; d++) places[k][d] = (float)v[d];
        places[k][3] = (float)(4 - mwm_dot(v, v) / 2);
    }
    unsigned taken = 0;
    for (int first = 0; first < shell->size; first += 4) {
        floats r[3];
        for (int d = 0; d < 3; d++)
            for (int lane = 0; lane < 4; lane++) r[d][lane] = (float)c->r[first + lane][d];
        /* The nearest place has the highest score. Scores are positive, so their bits compare as
         * they do, and the lowest bits can carry the place. */
        ints best = {0};
        for (int k = 0; k < shell->size; k++) {
            const floats score =
                r[0] * places[k][0] + r[1] * places[k][1] + r[2] * places[k][2] + places[k][3];
            const ints marked = ((ints)score & ~15) | k, better = marked > best;
            best = (marked & better) | (best & ~better);
        }
        for (int lane = 0; lane < 4 && first + lane < shell->size; lane++) {
            const int place = best[lane] & 15;
            if (taken >> place & 1) return false;
            taken |= 1U << place;
            neighbor[place] = (uint8_t)(first + lane);
        }
    }
    return true;
}

/* Newton's iteration for the orthogonal factor of a matrix that is nearly orthogonal. */
static mwm_matrix nearest_rotation(mwm_matrix m) {
    for (int round = 0; round < 2; round++) {
        const mwm_matrix t = mwm_transposed(&m);
        mwm_matrix step = mwm_product(&t, &m);
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++) step.row[i][j] = 1.5 * (i == j) - 0.5 * step.row[i][j];
        m = mwm_product(&m, &step);
    }
    return m;
}

static bool try_pair(const mwm_shell *shell, const centered *c, const double a[3],
                     const double b[3], mwm_shell_fit *fit) {
    const mwm_matrix real = triad(a, b), ideal = triad(shell->vectors[0], shell->vectors[1]);
    const mwm_matrix from_triad = mwm_transposed(&real), to_real = mwm_product(&from_triad, &ideal);
    if (!take_places(shell, c, &to_real, fit->neighbor)) return false;

    mwm_matrix map = {{{0}}};
    const mwm_matrix zero = map;
    for (int k = 0; k < shell->size; k++)
        mwm_add_outer(&map, 1 / c->moment, c->r[fit->neighbor[k]], shell->vectors[k]);
    const double unexplained = c->moment * (3 - mwm_square_gap(&map, &zero));
    fit->misfit = (unexplained + c->offset_square) / (shell->spacing * shell->spacing);
    if (!(fit->misfit < MAX_MISFIT)) return false;
    fit->rotation = nearest_rotation(map);
    fit->strain = mwm_square_gap(&map, &fit->rotation);
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) fit->map.row[i][j] = c->scale * map.row[i][j];
    return fit->strain < MAX_STRAIN;
}

/* In a cubic shell, the nearest neighbour and the one that best makes the first pair with it. */
static bool fit_cubic(const mwm_shell *shell, const centered *c, mwm_shell_fit *fit) {
    int first = 0, second = 0;
    for (int i = 1; i < shell->size; i++)
        if (mwm_dot(c->r[i], c->r[i]) < mwm_dot(c->r[first], c->r[first])) first = i;
    const double side = mwm_square_distance(shell->vectors[0], shell->vectors[1]);
    double least = INFINITY;
    for (int i = 0; i < shell->size; i++) {
        const double error = fabs(mwm_square_distance(c->r[i], c->r[first]) - side) +
                             fabs(mwm_dot(c->r[i], c->r[i]) - shell->spacing * shell->spacing);
        if (i == first || error >= least) continue;
        least = error;
        second = i;
    }
    /* In fcc, the wrong order gives the twin's orientation. In the right one, the neighbour that
     * makes a tetrahedron with them lies against their normal. */
    double normal[3], side_of = 0, most = -INFINITY;
    mwm_cross(c->r[first], c->r[second], normal);
    for (int i = 0; i < shell->size && shell->crystal == CSPMWM_FCC; i++) {
        const double closeness = mwm_dot(c->r[i], c->r[first]) + mwm_dot(c->r[i], c->r[second]);
        if (i == first || i == second || closeness <= most) continue;
        most = closeness;
        side_of = mwm_dot(c->r[i], normal);
    }
    return try_pair(shell, c, c->r[side_of > 0 ? second : first],
                    c->r[side_of > 0 ? first : second], fit);
}

/* In hcp, only basal neighbours are opposite each other. They leave two ways to set the rest. */
static bool fit_hexagonal(const mwm_shell *shell, const centered *c, mwm_shell_fit *fit) {
    double least[2] = {INFINITY, INFINITY};
    int ends[2][2] = {{0, 1}, {0, 2}};
    for (int i = 0; i < shell->size; i++)
        for (int j = 0; j < i; j++) {
            const double sum[3] = {c->r[i][0] + c->r[j][0], c->r[i][1] + c->r[j][1],
                                   c->r[i][2] + c->r[j][2]};
            const int worse = least[1] > least[0];
            if (mwm_dot(sum, sum) >= least[worse]) continue;
            least[worse] = mwm_dot(sum, sum);
            ends[worse][0] = i;
            ends[worse][1] = j;
        }
    /* The best pair first, and from its longer end, so that the neighbours' order is no matter. */
    double axes[2][3];
    for (int k = 0; k < 2; k++) {
        const int *pair = ends[k ^ (least[1] < least[0])];
        const double *a = c->r[pair[0]], *b = c->r[pair[1]];
        if (mwm_dot(a, a) > mwm_dot(b, b))
            mwm_subtract(a, b, axes[k]);
        else
            mwm_subtract(b, a, axes[k]);
    }
    const double sign = mwm_dot(axes[0], axes[1]) < 0 ? -1 : 1;
    for (int d = 0; d < 3; d++) axes[1][d] *= sign;
    if (try_pair(shell, c, axes[0], axes[1], fit)) return true;
    for (int d = 0; d < 3; d++) {
        axes[0][d] = -axes[0][d];
        axes[1][d] = -axes[1][d];
    }
    return try_pair(shell, c, axes[0], axes[1], fit);
}

bool mwm_fit_shell(const mwm_shell *shell, const double *r, mwm_shell_fit *fit) {
    centered c = {{{0}}, 0, 0, 0};
    center(shell, r, &c);
    if (!(c.scale > 0)) return false;
    return shell->crystal == CSPMWM_HCP ? fit_hexagonal(shell, &c, fit) : fit_cubic(shell, &c, fit);
}
