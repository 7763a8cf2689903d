/* Finds an atom's site and orientation in any structure, with no neighbour to go by.
 *
 * Its nearest neighbour, and the next that is well out of line with that, fix the axes once they
 * are matched to a like pair of places. A shell can have more symmetry than its site, so a wider
 * ball chooses among the ways that fit. */
#include "seeds.h"

/* More than heat and pressure make of a crystal; it is then another phase. */
#define OTHER_SIZE 0.12
#define NEARLY_ALL 0.97 /* of the atoms; no wrong way puts so many on sites */

static void vector_at(const mwm_cloud *cloud, size_t place, double r[3]) {
    for (int d = 0; d < 3; d++) r[d] = cloud->x[d][place];
}

static bool find_pair(const mwm_seed *seed, mwm_cloud *near, double a[3], double b[3]) {
    uint32_t places[MWM_MAX_SHELL];
    const int count = seed->kernels->list_nearest(near, 8, places);
    if (count) vector_at(near, places[0], a);
    for (int k = 1; k < count; k++) {
        vector_at(near, places[k], b);
        if (mwm_dot(a, b) * mwm_dot(a, b) < 0.6 * mwm_dot(a, a) * mwm_dot(b, b)) return true;
    }
    return false;
}

static bool is_as_long(const mwm_seed *seed, double real_square, double ideal_square) {
    const double ideal = sqrt(ideal_square);
    return fabs(sqrt(real_square) / seed->size - ideal) < MWM_ON_SITE * seed->structure->bond;
}

static void try_way(const mwm_seed *seed, const mwm_cloud *near, int number, const mwm_matrix *axes,
                    mwm_ways *ways) {
    const mwm_site *site = &seed->structure->sites[number];
    mwm_found_fit found;
    found.lattice.structure = found.explains = false;
    seed->kernels->try_axes(near, seed->structure, number, axes, 1, &found);
    if (!found.lattice.structure || fabs(found.lattice.size / seed->size - 1) > OTHER_SIZE) return;
    mwm_affine_sums sums = {0};
    for (int k = 0; k < site->size; k++) {
        size_t place = 0;
        while (place < near->count && near->points[place] != found.bonds[k]) place++;
        if (place == near->count) return;
        double r[3];
        vector_at(near, place, r);
        mwm_add_positions(&sums, 1, site->places[k].vector, r);
    }
    if (ways->count == MWM_MOST_WAYS && found.error >= ways->all[MWM_MOST_WAYS - 1].error) return;
    int at = ways->count < MWM_MOST_WAYS ? ways->count++ : MWM_MOST_WAYS - 1;
    for (; at > 0 && found.error < ways->all[at - 1].error; at--) ways->all[at] = ways->all[at - 1];
    ways->all[at] = (struct mwm_way){found.lattice, mwm_solve_affine(sums), found.error};
}

/* With a on one place, b on any that suits it, and either hand. */
static void try_place(const mwm_seed *seed, const mwm_cloud *near, int number, const double u[3],
                      const double a[3], const double b[3], mwm_ways *ways) {
    const mwm_site *site = &seed->structure->sites[number];
    const mwm_matrix real = mwm_triad(a, b);
    for (const mwm_place *place = site->places; place < site->places + site->size; place++) {
        const double *v = place->vector;
        if (!is_as_long(seed, mwm_dot(b, b), mwm_dot(v, v)) || mwm_are_parallel(u, v) ||
            fabs(mwm_dot(a, b) / (mwm_norm(a) * mwm_norm(b)) -
                 mwm_dot(u, v) / (mwm_norm(u) * mwm_norm(v))) > MWM_ON_SITE)
            continue;
        mwm_matrix ideal = mwm_triad(u, v);
        for (int mirrored = 0; mirrored < 2; mirrored++) {
            const mwm_matrix rotation = mwm_rotation_between(&ideal, &real),
                             axes = mwm_scaled(&rotation, seed->size);
            try_way(seed, near, number, &axes, ways);
            for (int d = 0; d < 3; d++) ideal.row[2][d] *= -1;
        }
    }
}

void mwm_find_ways(const mwm_seed *seed, mwm_cloud *near, mwm_ways *ways) {
    double a[3], b[3];
    ways->count = 0;
    if (!find_pair(seed, near, a, b)) return;
    for (int number = 0; number < seed->structure->is.site_count; number++) {
        const mwm_site *site = &seed->structure->sites[number];
        if (!mwm_is_at_home(seed->structure, number, seed->type)) continue;
        for (uint32_t left = site->leaders; left; left &= left - 1) {
            const double *u = site->places[__builtin_ctz(left)].vector;
            if (is_as_long(seed, mwm_dot(a, a), mwm_dot(u, u)))
                try_place(seed, near, number, u, a, b, ways);
        }
    }
}

/* Two for each atom that is on no site, and one for each on the wrong one. Stops beyond the most.
 */
static size_t count_off(const mwm_seed *seed, const struct mwm_way *way, const mwm_cloud *wide,
                        size_t most) {
    const mwm_structure *structure = seed->structure;
    const mwm_matrix back = mwm_inverse(&way->affine.map);
    size_t off = 0;
    for (size_t k = 0; k < wide->count && off <= most; k++) {
        double x[3];
        vector_at(wide, k, x);
        mwm_subtract(x, way->affine.origin, x);
        mwm_apply(&back, x, x);
        mwm_add_scaled(x, 1, structure->sites[way->lattice.site].position);
        const int site =
            mwm_site_near(&structure->is, &structure->to_cell, x, 0.45 * structure->bond);
        off += site < 0 ? 2 : !mwm_is_at_home(structure, site, seed->types[wide->points[k]]);
    }
    return off;
}

const struct mwm_way *mwm_best_way(const mwm_seed *seed, const mwm_ways *ways,
                                   const mwm_cloud *wide, double least) {
    const struct mwm_way *best = NULL;
    const double all = 2 * (double)wide->count;
    size_t limit = (size_t)((1 - least) * all) + 1;
    for (const struct mwm_way *way = ways->all; way < ways->all + ways->count; way++) {
        const size_t off = count_off(seed, way, wide, limit - 1);
        if (off >= limit) continue;
        best = way;
        limit = off;
        if ((double)off <= (1 - NEARLY_ALL) * all) break;
    }
    return best;
}
