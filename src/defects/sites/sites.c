/* The sites of a piece of crystal, as the atoms in it place them. */
#include "sites.h"

#include "defects/crystal/fit_kernels.h"
#include "defects/crystal/symmetry.h"

#include <string.h>

/* A fit is trusted this much further out than the atoms that it rests on. */
#define GROWTH 1.5

static const mwm_matrix FCC = {{{0, 0.5, 0.5}, {0.5, 0, 0.5}, {0.5, 0.5, 0}}};
static const mwm_matrix BCC = {{{-0.5, 0.5, 0.5}, {0.5, -0.5, 0.5}, {0.5, 0.5, -0.5}}};
static const mwm_matrix FROM_FCC = {{{-1, 1, 1}, {1, -1, 1}, {1, 1, -1}}};
static const mwm_matrix FROM_BCC = {{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}};
static const mwm_matrix FROM_HCP = {
    {{4.0 / 3, -2.0 / 3, -2.0 / 3}, {2.0 / 3, 2.0 / 3, -4.0 / 3}, {0.5, 0.5, 0.5}}};
static const mwm_matrix HCP = {{{0.5, 0, 2.0 / 3}, {-0.5, 0.5, 2.0 / 3}, {0, -0.5, 2.0 / 3}}};

/* The shell does not tell on which side the other sublattice lies, but a bond does. The map is
 * mirrored or inverted until one bond of the origin's site leads along (-1, -1, -1). */
static void add_other_sublattice(mwm_sites *sites, const double bond[3]) {
    double ideal[3];
    mwm_apply(&sites->inverse_map, bond, ideal);
    const double height = ideal[0] + ideal[1] + ideal[2];
    const bool hexagonal = sites->crystal == CSPMWM_WURTZITE;
    if (hexagonal ? (height > 0) == (fabs(height) > 0.5) : ideal[0] * ideal[1] * ideal[2] > 0) {
        const mwm_matrix mirror = mwm_mirror(0);
        sites->map = hexagonal ? mwm_product(&sites->map, &mirror) : mwm_scaled(&sites->map, -1);
        sites->inverse_map = mwm_inverse(&sites->map);
    }
    for (int k = 0; k < sites->basis_count; k++)
        for (int d = 0; d < 3; d++)
            sites->basis[sites->basis_count + k][d] = sites->basis[k][d] - 0.25;
    sites->basis_count *= 2;
    sites->bond = sqrt(3) / 4;
}

void mwm_sites_from_map(mwm_sites *sites, cspmwm_crystal crystal, const mwm_matrix *map,
                        const double x[3], const double bond[3]) {
    const bool hexagonal = mwm_is_hexagonal(crystal);
    sites->inverse_map = mwm_inverse(map);
    sites->map = *map;
    sites->crystal = crystal;
    sites->vectors = crystal == CSPMWM_BCC ? BCC : hexagonal ? HCP : FCC;
    sites->to_cells = crystal == CSPMWM_BCC ? FROM_BCC : hexagonal ? FROM_HCP : FROM_FCC;
    sites->basis_count = 1 + hexagonal;
    memcpy(sites->basis, (const double[4][3]){{0}, {0.5, 0.5, 0}}, sizeof sites->basis);
    sites->bond = mwm_shell_of(crystal)->spacing;
    memcpy(sites->origin, x, sizeof sites->origin);
    if (mwm_inner_neighbors(crystal)) add_other_sublattice(sites, bond);
}

bool mwm_sites_from_atom(mwm_sites *sites, cspmwm_crystal crystal, const double x[3],
                         const double *r) {
    double shell[3 * MWM_MAX_SHELL] = {0};
    const size_t inner = mwm_inner_neighbors(crystal);
    const int size = mwm_shell_of(crystal)->size;
    const size_t skipped = inner ? mwm_opposite_a_bond((const double (*)[3])r) : SIZE_MAX;
    for (size_t k = inner, kept = 0; kept < (size_t)size; k++)
        if (k != skipped) memcpy(shell + 3 * kept++, r + 3 * k, sizeof(double[3]));
    mwm_neighbors neighbors = {0};
    mwm_shell_fits fits;
    const double unit = mwm_set_neighbors(&neighbors, 0, size, (const double (*)[3])shell);
    if (!mwm_fit_kernels_portable.fit(mwm_shell_of(crystal), &neighbors, 1, &fits)) return false;
    mwm_matrix map;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) map.row[a][b] = unit * fits.map[a][b][0];
    mwm_sites_from_map(sites, crystal, &map, x, r);
    return true;
}

/* Every second site of a basis has the first one's neighbours, inverted. In wurtzite a mirror
 * then brings the bond along c back to its side. */
mwm_matrix mwm_map_at(const mwm_sites *sites, const mwm_site *site) {
    const mwm_matrix map = mwm_scaled(&sites->map, site->basis % 2 ? -1 : 1);
    if (sites->crystal != CSPMWM_WURTZITE || site->basis % 3 == 0) return map;
    const mwm_matrix mirror = mwm_mirror(0);
    return mwm_product(&map, &mirror);
}

int mwm_sublattice_of(const mwm_sites *sites, const mwm_site *site) {
    const int *cell = site->cell;
    switch (sites->crystal) {
    case CSPMWM_HCP: return -1;
    case CSPMWM_FCC: return ((cell[0] + cell[1]) & 1) + 2 * ((cell[0] + cell[2]) & 1);
    case CSPMWM_BCC: return (cell[0] + cell[1] + cell[2]) & 1;
    default: return 2 * site->basis / sites->basis_count;
    }
}

static void ideal_position(const mwm_sites *sites, const mwm_site *site, double ideal[3]) {
    mwm_apply(&sites->vectors, (const double[3]){site->cell[0], site->cell[1], site->cell[2]},
              ideal);
    for (int d = 0; d < 3; d++) ideal[d] += sites->basis[site->basis][d];
}

void mwm_site_position(const mwm_sites *sites, const mwm_site *site, double x[3]) {
    ideal_position(sites, site, x);
    mwm_apply(&sites->map, x, x);
    for (int d = 0; d < 3; d++) x[d] += sites->origin[d];
}

static void to_ideal(const mwm_sites *sites, const double x[3], double ideal[3]) {
    mwm_subtract(x, sites->origin, ideal);
    mwm_apply(&sites->inverse_map, ideal, ideal);
}

void mwm_site_coordinates(const mwm_sites *sites, const double x[3], double at[3]) {
    to_ideal(sites, x, at);
    mwm_apply(&sites->to_cells, at, at);
}

static inline void measure(const mwm_sites *sites, const double ideal[3], mwm_site *site) {
    double position[3];
    ideal_position(sites, site, position);
    site->square = mwm_square_distance(position, ideal) / (sites->bond * sites->bond);
}

/* By rounding the coordinates, which in skewed axes need not give the nearest. */
static inline mwm_site rounded_site(const mwm_sites *sites, const double ideal[3], int basis) {
    double at[3];
    mwm_subtract(ideal, sites->basis[basis], at);
    mwm_apply(&sites->to_cells, at, at);
    mwm_site site = {
        {(int)mwm_round(at[0]), (int)mwm_round(at[1]), (int)mwm_round(at[2])}, basis, 0};
    measure(sites, ideal, &site);
    return site;
}

int mwm_sites_around(const mwm_sites *sites, const double x[3], mwm_site around[MWM_SITES_AROUND]) {
    double ideal[3];
    to_ideal(sites, x, ideal);
    int count = 0;
    for (int basis = 0; basis < sites->basis_count; basis++) {
        const mwm_site middle = rounded_site(sites, ideal, basis);
        for (int k = 0; k < 27; k++, count++) {
            around[count] = (mwm_site){{middle.cell[0] + k % 3 - 1, middle.cell[1] + k / 3 % 3 - 1,
                                        middle.cell[2] + k / 9 - 1},
                                       basis,
                                       0};
            measure(sites, ideal, &around[count]);
        }
    }
    return count;
}

mwm_site mwm_close_site(const mwm_sites *sites, const double x[3]) {
    double ideal[3];
    to_ideal(sites, x, ideal);
    mwm_site site = rounded_site(sites, ideal, 0);
    for (int basis = 1; basis < sites->basis_count && !(site.square < 0.25); basis++)
        site = rounded_site(sites, ideal, basis);
    return site;
}

mwm_site mwm_nearest_site(const mwm_sites *sites, const double x[3]) {
    mwm_site best = mwm_close_site(sites, x), around[MWM_SITES_AROUND];
    for (int k = best.square < 0.25 ? 0 : mwm_sites_around(sites, x, around); k-- > 0;)
        if (around[k].square < best.square) best = around[k];
    return best;
}

/* The old map counts as one shell of atoms, which keeps the fit sane if they are few or lie in a
 * plane. */
void mwm_sites_adjust(mwm_sites *sites, const mwm_site_sums *sums) {
    if (sums->count == 0) return;
    mwm_matrix cross = sites->map, moment = mwm_identity();
    mwm_add_matrix(&cross, &sums->cross);
    mwm_add_matrix(&moment, &sums->moment);
    mwm_add_outer(&cross, -1 / sums->count, sums->real, sums->ideal);
    mwm_add_outer(&moment, -1 / sums->count, sums->ideal, sums->ideal);
    moment = mwm_inverse(&moment);
    sites->map = mwm_product(&cross, &moment);
    sites->inverse_map = mwm_inverse(&sites->map);
    mwm_apply(&sites->map, sums->ideal, sites->origin);
    for (int d = 0; d < 3; d++) sites->origin[d] = (sums->real[d] - sites->origin[d]) / sums->count;
}

static void add_atom(mwm_site_sums *sums, const double x[3], const double ideal[3]) {
    mwm_add_outer(&sums->cross, 1, x, ideal);
    mwm_add_outer(&sums->moment, 1, ideal, ideal);
    mwm_add_scaled(sums->real, 1, x);
    mwm_add_scaled(sums->ideal, 1, ideal);
    sums->count++;
}

void mwm_sites_refit(mwm_sites *sites, const double *positions, size_t count, double radius) {
    mwm_site_sums sums = {0};
    for (const double *x = positions; x < positions + 3 * count; x += 3) {
        if (mwm_square_distance(x, sites->origin) > radius * radius) continue;
        const mwm_site site = mwm_close_site(sites, x);
        if (site.square > MWM_ON_SITE * MWM_ON_SITE) continue;
        double ideal[3];
        ideal_position(sites, &site, ideal);
        add_atom(&sums, x, ideal);
    }
    mwm_sites_adjust(sites, &sums);
}

void mwm_sites_fit(mwm_sites *sites, const double *positions, size_t count) {
    double furthest = 0, radius = 2.1 * mwm_norm(sites->map.row[0]);
    for (size_t k = 0; k < count; k++)
        furthest = mwm_max(furthest, mwm_square_distance(positions + 3 * k, sites->origin));
    while (radius * radius < furthest) {
        mwm_sites_refit(sites, positions, count, radius);
        radius *= GROWTH;
    }
    mwm_sites_refit(sites, positions, count, INFINITY);
    mwm_sites_refit(sites, positions, count, INFINITY);
}
