/* Makes a measured motif exactly symmetric.
 *
 * The limits are wide: two orientations that a fit cannot tell apart must count as one, or a
 * strained crystal would fall into false grains. Lengths are in d. */
#include "space_group.h"

#include "structures/symmetry.h"

#include <stdlib.h>
#include <string.h>

/* The sum of the squares of an operation's distortion. It turns a strain round, and so doubles it:
 * this allows 3% in each of the nine components. */
#define MOST_STRAIN 0.033
#define MOST_SHIFT 0.12 /* of the sites, as a root mean square */
enum { LARGEST_GROUP = 48, MOST_CANDIDATES = 2 * LARGEST_GROUP };

typedef struct {
    mwm_operation operation;
    double error;
    int number;
} candidate;

typedef struct {
    const mwm_motif *motif;
    mwm_matrix columns, to_cell;
    candidate all[MOST_CANDIDATES];
    int count;
} search;

static double strain_of(const search *s, const mwm_matrix *turn) {
    const mwm_matrix half = mwm_product(turn, &s->to_cell), map = mwm_product(&s->columns, &half),
                     back = mwm_transposed(&map), metric = mwm_product(&back, &map),
                     one = mwm_identity();
    return mwm_square_gap(&metric, &one) / 4;
}

static void try_turn(search *s, const mwm_matrix *turn) {
    if (fabs(mwm_determinant(turn)) != 1 || s->count == MOST_CANDIDATES) return;
    const double strain = strain_of(s, turn);
    double least = MOST_SHIFT * MOST_SHIFT;
    for (int onto = 0; strain < MOST_STRAIN && onto < s->motif->count; onto++) {
        mwm_operation operation = {.turn = *turn};
        const double square = mwm_match_sites(s->motif, onto, &operation);
        if (square >= least) continue;
        least = square;
        s->all[s->count] = (candidate){operation, square + strain / 3, s->count};
    }
    s->count += least < MOST_SHIFT * MOST_SHIFT;
}

/* Each takes the cell's vectors to others of about their lengths. */
static void list_candidates(search *s) {
    double images[3][MWM_NEAR_CELLS][3];
    int counts[3] = {0};
    for (int k = 0; k < 3 * MWM_NEAR_CELLS; k++) {
        double *n = images[k % 3][counts[k % 3]], x[3];
        mwm_near_cell(k / 3, n);
        mwm_apply(&s->columns, n, x);
        const double stretch = mwm_norm(x) / mwm_norm(s->motif->cell.row[k % 3]) - 1;
        counts[k % 3] += stretch * stretch < MOST_STRAIN;
    }
    for (int k = 0; k < counts[0] * counts[1] * counts[2]; k++) {
        mwm_matrix turn;
        for (int j = 0, rest = k; j < 3; rest /= counts[j++])
            for (int i = 0; i < 3; i++) turn.row[i][j] = images[j][rest % counts[j]][i];
        try_turn(s, &turn);
    }
}

static int best_first(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    return a->error != b->error ? MWM_ORDER(a->error, b->error) : MWM_ORDER(a->number, b->number);
}

/* The candidate that does what b and then a do, or -1. */
static int product_of(const search *s, const mwm_operation *a, const mwm_operation *b) {
    const mwm_matrix turn = mwm_product(&a->turn, &b->turn);
    int k = 0;
    while (k < s->count && mwm_square_gap(&s->all[k].operation.turn, &turn) > 0) k++;
    for (int site = 0; k < s->count && site < s->motif->count; site++)
        if (s->all[k].operation.sites[site] != a->sites[b->sites[site]]) return -1;
    return k < s->count ? k : -1;
}

typedef struct {
    int count, members[LARGEST_GROUP];
    bool has[MOST_CANDIDATES];
} group;

static bool admit(group *g, int member) {
    if (member < 0 || (!g->has[member] && g->count == LARGEST_GROUP)) return false;
    if (!g->has[member]) g->members[g->count++] = member;
    return g->has[member] = true;
}

/* Adds a candidate and all products. False if one of those is no candidate. */
static bool extend(const search *s, group *g, int member) {
    bool closes = admit(g, member);
    for (int k = g->count - 1; closes && k < g->count; k++)
        for (int m = 0; closes && m <= k; m++) {
            const mwm_operation *a = &s->all[g->members[k]].operation,
                                *b = &s->all[g->members[m]].operation;
            closes = admit(g, product_of(s, a, b)) && admit(g, product_of(s, b, a));
        }
    return closes;
}

/* Rows with these products, by Cholesky's method. */
static mwm_matrix cell_with(const mwm_matrix *metric) {
    mwm_matrix cell = {{{0}}};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++) {
            const double rest = metric->row[i][j] - mwm_dot(cell.row[i], cell.row[j]);
            cell.row[i][j] = i == j ? sqrt(rest) : rest / cell.row[j][j];
        }
    return cell;
}

/* Each shift leaves the sites' centre in place, so one mean is exact. */
static void average(const search *s, const group *g, mwm_motif *motif) {
    mwm_motif_site means[MWM_MOST_SITES] = {{{0}, {0}}};
    mwm_matrix metric = {{{0}}};
    const double weight = 1.0 / g->count;
    for (int k = 0; k < g->count; k++) {
        const mwm_operation *operation = &s->all[g->members[k]].operation;
        const mwm_matrix turned = mwm_product(&s->columns, &operation->turn);
        for (int d = 0; d < 3; d++) mwm_add_outer(&metric, weight, turned.row[d], turned.row[d]);
        for (int site = 0; site < motif->count; site++) {
            const int image = operation->sites[site];
            double at[3];
            mwm_apply(&operation->turn, motif->sites[site].at, at);
            mwm_add_scaled(at, 1, operation->shift);
            for (int d = 0; d < 3; d++) at[d] -= mwm_round(at[d] - motif->sites[image].at[d]);
            mwm_add_scaled(means[image].at, weight, at);
            /* Rounded, so that like sites get the same in any order. */
            for (int type = 0; type < MWM_MOST_TYPES; type++)
                means[image].shares[type] +=
                    mwm_round(0x1p20 * weight * motif->sites[site].shares[type]) * 0x1p-20;
        }
    }
    motif->cell = cell_with(&metric);
    memcpy(motif->sites, means, (size_t)motif->count * sizeof *means);
}

int mwm_symmetrize(mwm_motif *motif) {
    search s = {.motif = motif, .columns = mwm_transposed(&motif->cell)};
    s.to_cell = mwm_inverse(&s.columns);
    list_candidates(&s);
    qsort(s.all, (size_t)s.count, sizeof *s.all, best_first);
    group best = {0};
    for (int k = 0; k < s.count; k++) {
        group wider = best;
        if (!best.has[k] && extend(&s, &wider, k)) best = wider;
    }
    if (best.count) average(&s, &best, motif);
    return best.count;
}
