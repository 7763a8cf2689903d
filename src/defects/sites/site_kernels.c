/* Compares the atoms around one with the sites of a lattice, one atom per vector lane. */
#include "site_kernels.h"

#include "base/simd_triples.h"

/* A site's ideal position is a whole number of these. */
#define PARTS 12.0

/* The lattice, as the loops need it. */
typedef struct {
    mwm_matrix to_cells; /* from real space */
    mwm_matrix vectors;  /* in PARTS */
    double shifts[4][3]; /* of the origin and the basis, in cells */
    double basis[4][3];  /* in PARTS */
    double per_square;
    int basis_count;
} lattice;

INLINE lattice lattice_of(const mwm_sites *sites) {
    lattice l;
    l.to_cells = mwm_product(&sites->to_cells, &sites->inverse_map);
    l.per_square = 1 / (PARTS * PARTS * sites->bond * sites->bond);
    l.basis_count = sites->basis_count;
    double origin[3];
    mwm_apply(&l.to_cells, sites->origin, origin);
    for (int d = 0; d < 3; d++) {
        for (int k = 0; k < 3; k++)
            l.vectors.row[d][k] = mwm_round(PARTS * sites->vectors.row[d][k]);
        for (int k = 0; k < sites->basis_count; k++) {
            l.shifts[k][d] = origin[d] + mwm_dot(sites->to_cells.row[d], sites->basis[k]);
            l.basis[k][d] = PARTS * sites->basis[k][d];
        }
    }
    return l;
}

INLINE triple applied(const mwm_matrix *m, triple v) {
    return (triple){dot(splat_triple(m->row[0]), v), dot(splat_triple(m->row[1]), v),
                    dot(splat_triple(m->row[2]), v)};
}

INLINE vec rounded(vec v) { return (v + 0x1.8p52) - 0x1.8p52; }

INLINE triple place_at(const mwm_places *places, size_t k) {
    return (triple){load(places->x[0] + k), load(places->x[1] + k), load(places->x[2] + k)};
}

/* Returns the squared distance, and sets the site's ideal position. */
INLINE vec close_site(const lattice *l, triple x, triple *ideal) {
    const triple at = applied(&l->to_cells, x);
    vec least = splat(INFINITY);
    *ideal = (triple){{0}, {0}, {0}};
    for (int k = 0; k < l->basis_count; k++) {
        const triple shifted = minus(at, splat_triple(l->shifts[k])),
                     cell = {rounded(shifted.x), rounded(shifted.y), rounded(shifted.z)};
        const vec square = square_of(applied(&l->vectors, minus(shifted, cell))) * l->per_square;
        *ideal = triple_if_less(
            square, least, plus(applied(&l->vectors, cell), splat_triple(l->basis[k])), *ideal);
        least = if_less(square, least, square, least);
    }
    return least;
}

static void measure(const mwm_sites *sites, const mwm_places *places, size_t count,
                    double *squares) {
    const lattice l = lattice_of(sites);
    triple ideal;
    for (size_t k = 0; k < count; k += LANES)
        store(squares + k, close_site(&l, place_at(places, k), &ideal));
}

INLINE double total(vec v) {
    double sum = 0;
    for (int lane = 0; lane < LANES; lane++) sum += v[lane];
    return sum;
}

INLINE void totals(triple v, double factor, double out[3]) {
    out[0] = factor * total(v.x);
    out[1] = factor * total(v.y);
    out[2] = factor * total(v.z);
}

static void add_up(const mwm_sites *sites, const mwm_places *places, size_t count,
                   mwm_site_sums *sums) {
    static const double lanes[MWM_BATCH] = {0, 1, 2, 3, 4, 5, 6, 7};
    const lattice l = lattice_of(sites);
    const triple zero = {{0}, {0}, {0}};
    triple real = zero, ideal = zero, cross[3] = {zero, zero, zero}, moment[3] = {zero, zero, zero},
           site;
    vec on = splat(0);
    for (size_t k = 0; k < count; k += LANES) {
        const triple x = place_at(places, k);
        const vec used = if_less(load(lanes), splat((double)(count - k)), splat(1), splat(0)),
                  weight = if_less(close_site(&l, x, &site), splat(MWM_ON_SITE * MWM_ON_SITE), used,
                                   splat(0));
        site = times(site, weight);
        on += weight;
        real = plus(real, times(x, weight));
        ideal = plus(ideal, site);
        const vec parts[2][3] = {{x.x, x.y, x.z}, {site.x, site.y, site.z}};
        for (int d = 0; d < 3; d++) {
            cross[d] = plus(cross[d], times(site, parts[0][d]));
            moment[d] = plus(moment[d], times(site, parts[1][d]));
        }
    }
    sums->count = total(on);
    totals(real, 1, sums->real);
    totals(ideal, 1 / PARTS, sums->ideal);
    for (int d = 0; d < 3; d++) {
        totals(cross[d], 1 / PARTS, sums->cross.row[d]);
        totals(moment[d], 1 / (PARTS * PARTS), sums->moment.row[d]);
    }
}

const mwm_site_kernels MWM_FOR_THIS_ISA(mwm_site_kernels) = {measure, add_up};
