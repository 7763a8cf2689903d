/* Compares the atoms around one with the sites of a lattice, one atom per vector lane. */
#include "site_kernels.h"

#include "base/simd_triples.h"
#include "defects/crystal/scene.h"

/* A site's ideal position is a whole number of these. */
#define PARTS 12.0
#define FINE 0x1p13 /* of one of those, for the way from a site to its atom */

static void make_offers(mwm_cloud *cloud) {
    for (size_t k = 0; k < cloud->count; k += WORDS) {
        const nvec tags = (nvec)load_words(cloud->tags + k);
        store_words(cloud->spare + k, (wvec)(tags & (MWM_PER_BOND - 1) & (tags >= MWM_ON_LATTICE)));
    }
}

static size_t nearest_offer(const mwm_cloud *cloud) {
    const mwm_cloud c = *cloud;
    fvec least = fsplat(INFINITY), place = fsplat((double)c.count);
    for (size_t k = 0; k < c.count; k += WORDS) {
        const fvec square = leaning(fload(c.squares + k), load_triple(c.x, k));
        const nvec nearer = (square < least) & ((nvec)load_words(c.spare + k) != 0);
        least = either(nearer, square, least);
        place = either(nearer, to_floats(word_numbers() + (int32_t)k), place);
    }
    return place_of_least(least, place);
}

/* The lattice, as the loops need it. Matrices are held as their rows. */
typedef struct {
    triple to_cells[3]; /* from real space */
    triple vectors[3];  /* in PARTS */
    triple shifts[4];   /* of the origin and the basis, in cells */
    triple basis[4];    /* in PARTS */
    fvec per_square;
    int basis_count;
} lattice;

INLINE void set_lattice(const mwm_sites *sites, lattice *l) {
    const mwm_matrix to_cells = mwm_product(&sites->to_cells, &sites->inverse_map);
    double origin[3], v[3];
    mwm_apply(&to_cells, sites->origin, origin);
    for (int d = 0; d < 3; d++) {
        l->to_cells[d] = splat_triple(to_cells.row[d]);
        l->vectors[d] =
            rounded_triple(times(splat_triple(sites->vectors.row[d]), fsplat(PARTS)), 1);
    }
    l->per_square = fsplat(1 / (PARTS * PARTS * sites->bond * sites->bond));
    l->basis_count = sites->basis_count;
    for (int k = 0; k < sites->basis_count; k++) {
        mwm_apply(&sites->to_cells, sites->basis[k], v);
        mwm_add_scaled(v, 1, origin);
        l->shifts[k] = splat_triple(v);
        l->basis[k] = times(splat_triple(sites->basis[k]), fsplat(PARTS));
    }
}

/* Returns the squared distance in bonds, and sets the site's ideal position and the way from there.
 */
INLINE fvec site_in_basis(const lattice *l, triple at, int k, triple *ideal, triple *way) {
    const triple shifted = minus(at, l->shifts[k]), cell = rounded_triple(shifted, 1);
    *way = projected(minus(shifted, cell), l->vectors);
    *ideal = plus(projected(cell, l->vectors), l->basis[k]);
    return square_of(*way) * l->per_square;
}

/* The same for the nearest of any basis. */
INLINE fvec close_site(const lattice *l, triple x, triple *ideal, triple *way) {
    const triple at = projected(x, l->to_cells);
    fvec least = site_in_basis(l, at, 0, ideal, way);
    for (int k = 1; k < l->basis_count; k++) {
        triple other, gap;
        const fvec square = site_in_basis(l, at, k, &other, &gap);
        *way = either_triple(square < least, gap, *way);
        *ideal = either_triple(square < least, other, *ideal);
        least = lesser(square, least);
    }
    return least;
}

static mwm_verdict judge(const mwm_sites *sites, cspmwm_crystal shell, double sight,
                         mwm_cloud *cloud) {
    const mwm_cloud c = *cloud;
    lattice l;
    set_lattice(sites, &l);
    const fvec worst = fsplat(MWM_NO_FIT * MWM_NO_FIT);
    fvec misfit = {0};
    nvec off = {0}, on = {0};
    for (size_t k = 0; k < c.count; k += WORDS) {
        triple ideal, way;
        const fvec square = close_site(&l, load_triple(c.x, k), &ideal, &way),
                   away = fload(c.squares + k);
        const nvec seen = away < fsplat(sight * sight), offer = (nvec)load_words(c.spare + k),
                   is_on = (square < fsplat(MWM_ON_SITE * MWM_ON_SITE)) & (away < fsplat(INFINITY));
        misfit += only_if(seen, rounded_to(lesser(square, worst), 0x1p-17));
        off -= seen & ~is_on;
        on -= is_on;
        store_words(c.spare + k, (wvec)(offer & ~((offer == (int32_t)shell) & (square < worst))));
    }
    return (mwm_verdict){exact_total(misfit), total_of(off), total_of(on)};
}

/* Puts the nearest whole numbers into one half of some words, in which that is 0. */
INLINE void add_half(triple v, nvec lanes, size_t half, wvec words[3]) {
    const fvec parts[3] = {v.x, v.y, v.z};
    for (int d = 0; d < 3; d++) {
        const wvec whole = (wvec)(parts[d] + 0x1.8p23F) & (wvec)lanes;
        words[d] |= half ? whole << 16 : whole & 0xffff;
    }
}

/* From sums over the atoms' ideal positions to those over their real ones. */
static void map_sums(const mwm_sites *sites, mwm_site_sums *sums) {
    mwm_add_scaled(sums->real, 1, sums->ideal);
    mwm_apply(&sites->map, sums->real, sums->real);
    mwm_add_scaled(sums->real, sums->count, sites->origin);
    mwm_add_matrix(&sums->cross, &sums->moment);
    sums->cross = mwm_product(&sites->map, &sums->cross);
    mwm_add_outer(&sums->cross, 1, sites->origin, sums->ideal);
}

/* In whole numbers, which wrap around if the lattice is absurd. Only the ways from the sites are
 * rounded, so a perfect crystal loses no digits. */
static void add_up(const mwm_sites *sites, const mwm_cloud *cloud, mwm_site_sums *sums) {
    const mwm_cloud c = *cloud;
    lattice l;
    set_lattice(sites, &l);
    wvec ways[3] = {{0}}, ideal[3] = {{0}}, cross[3][3] = {{{0}}}, moment[3][3] = {{{0}}};
    nvec count = {0};
    /* Each word holds two atoms. */
    for (size_t k = 0; k < c.count; k += 2 * (size_t)WORDS) {
        wvec x[3] = {{0}}, s[3] = {{0}};
#pragma GCC unroll 2
        for (size_t half = 0; half < 2; half++) {
            const size_t at = k + half * WORDS;
            triple site, way;
            const fvec square = close_site(&l, load_triple(c.x, at), &site, &way);
            const nvec on = (square < fsplat(MWM_ON_SITE * MWM_ON_SITE)) &
                            (fload(c.squares + at) < fsplat(INFINITY));
            add_half(times(way, fsplat(FINE)), on, half, x);
            add_half(site, on, half, s);
            count -= on;
        }
        for (int a = 0; a < 3; a++) {
            ways[a] += half_products(x[a], splat_word(0x10001));
            ideal[a] += half_products(s[a], splat_word(0x10001));
            for (int b = 0; b < 3; b++) cross[a][b] += half_products(x[a], s[b]);
            for (int b = 0; b <= a; b++) moment[a][b] += half_products(s[a], s[b]);
        }
    }
    sums->count = total_of(count);
    for (int a = 0; a < 3; a++) {
        sums->real[a] = total_of((nvec)ways[a]) * (1 / (FINE * PARTS));
        sums->ideal[a] = total_of((nvec)ideal[a]) * (1 / PARTS);
        for (int b = 0; b < 3; b++)
            sums->cross.row[a][b] = total_of((nvec)cross[a][b]) * (1 / (FINE * PARTS * PARTS));
        for (int b = 0; b <= a; b++)
            sums->moment.row[a][b] = sums->moment.row[b][a] =
                total_of((nvec)moment[a][b]) * (1 / (PARTS * PARTS));
    }
    map_sums(sites, sums);
}

static size_t list_off_lattice(mwm_cloud *cloud) {
    const mwm_cloud c = *cloud;
    size_t count = 0;
    for (size_t k = 0; k < c.count; k += WORDS) {
        const unsigned off = true_bits(((nvec)load_words(c.tags + k) < MWM_ON_LATTICE) &
                                       (word_numbers() < (int32_t)(c.count - k)));
        store_marked_words(c.spare + count, (wvec)word_numbers() + (uint32_t)k, off);
        count += word_count(off);
    }
    return count;
}

INLINE fvec square_splat(double length) { return fsplat(length * length); }

/* Adds what some of the sites show. Their arrays end in a vector's worth that are far away. */
INLINE void compare_sites(float *const x[3], size_t sites, const double *places, int count,
                          const mwm_tolerances *limits, mwm_sight *seen) {
    const fvec same = square_splat(limits->same);
    for (size_t k = 0; k < sites; k += WORDS) {
        const triple r = load_triple(x, k);
        fvec least = fsplat(INFINITY);
        nvec taken = {0};
        for (size_t m = 0; m < (size_t)count; m++) {
            const fvec gap = square_of(minus(r, splat_triple(places + 3 * m)));
            taken |= (gap < same) & 1 << m;
            least = lesser(gap, least);
        }
        for (int lane = 0; lane < WORDS; lane++) seen->taken |= (unsigned)taken[lane];
        seen->snug &= !true_bits((least >= square_splat(limits->snug)) &
                                 (least <= square_splat(limits->clear)));
        seen->fits &= !true_bits((least >= same) & (square_of(r) <= square_splat(limits->inside)));
    }
}

static mwm_sight look(const mwm_cloud *cloud, const double *places, int count,
                      const mwm_tolerances *limits) {
    enum { AT_ONCE = 32 };
    const mwm_cloud c = *cloud;
    float near[3][AT_ONCE + 2 * WORDS], *const x[3] = {near[0], near[1], near[2]};
    mwm_sight seen = {.fits = true, .snug = true};
    for (size_t k = 0; k < c.count;) {
        size_t sites = 0;
        for (; k < c.count && sites < AT_ONCE; k += WORDS) {
            const fvec square = fload(c.squares + k);
            const unsigned shared = true_bits(square < square_splat(limits->same)),
                           others = true_bits(square <= square_splat(limits->horizon)) & ~shared;
            seen.shares |= shared != 0;
            for (int d = 0; d < 3; d++)
                store_marked_words((uint32_t *)x[d] + sites, (wvec)fload(c.x[d] + k), others);
            sites += word_count(others);
        }
        for (int d = 0; d < 3; d++) fstore(x[d] + sites, fsplat(1000));
        compare_sites(x, sites, places, count, limits, &seen);
    }
    return seen;
}

const mwm_site_kernels MWM_FOR_THIS_ISA(mwm_site_kernels) = {make_offers, nearest_offer,    judge,
                                                             add_up,      list_off_lattice, look};
