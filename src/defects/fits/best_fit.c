/* Finds the built-in structure that an atom's own neighbours fit best, at any scale. */
#include "best_fit.h"

#include "csp/crystal.h"
#include "fit_kernels.h"

#include <string.h>

enum { MOST_AROUND = 256 }; /* more atoms within a shell's reach are no crystal */

/* The neighbours that come before those of its kernel's shell, as the four bonds in diamond do. */
static int inner_of(const mwm_structure *structure) {
    return structure->largest_shell - mwm_shell_of_kernel(structure->is.kernel)->size;
}

/* Whether the neighbour after so many is about as much further as in the structure. */
static bool has_gap(const mwm_structure *structure, const mwm_nearest_atoms *nearest, int inner) {
    const double *last = nearest->r[inner - 1], *next = nearest->r[inner];
    return nearest->count > inner &&
           mwm_dot(next, next) * structure->bond > mwm_dot(last, last) * structure->reach;
}

/* Lists those that the structure's kernel is to take. False if it cannot fit. */
static bool choose_for_kernel(const mwm_structure *structure, const mwm_nearest_atoms *nearest,
                              uint8_t *chosen) {
    const int inner = inner_of(structure), size = structure->largest_shell;
    if (nearest->count < size || (inner && !has_gap(structure, nearest, inner))) return false;
    const int skipped =
        inner && nearest->count > size ? (int)mwm_opposite_a_bond(nearest->r) : size;
    for (int k = inner; k < size; k++) chosen[k - inner] = (uint8_t)(k + (k >= skipped));
    return true;
}

/* Puts the inner neighbours on their places, in whichever site has them. */
static bool place_inner(const mwm_structure *structure, const mwm_nearest_atoms *nearest,
                        mwm_found_fit *found) {
    const int inner = inner_of(structure), size = structure->largest_shell;
    const mwm_matrix axes = mwm_axes_of(&found->lattice);
    const double limit = MWM_ON_SITE * structure->bond * found->lattice.size;
    for (int site = 0; site < structure->is.site_count; site++) {
        bool placed = structure->sites[site].has_kernel;
        for (int place = size - inner; placed && place < size; place++) {
            double x[3];
            mwm_apply(&axes, structure->sites[site].places[place].vector, x);
            int k = 0;
            while (k < inner && mwm_square_distance(x, nearest->r[k]) >= limit * limit) k++;
            found->bonds[place] = nearest->points[k];
            placed = k < inner;
        }
        found->lattice.site = (uint8_t)site;
        if (placed) return true;
    }
    return false;
}

static void try_kernel(const mwm_structure *structure, mwm_isa isa,
                       const mwm_nearest_atoms *nearest, int count, mwm_found_fit *best) {
    const mwm_fit_kernels *kernels = MWM_FOR_ISA(mwm_fit_kernels, isa);
    const mwm_kernel_shell *shell = mwm_shell_of_kernel(structure->is.kernel);
    uint8_t chosen[MWM_BATCH][MWM_LARGEST_KERNEL] = {{0}}, atoms[MWM_BATCH];
    int used = 0;
    for (int k = 0; k < count; k++)
        if (!(best[k].lattice.structure && !best[k].lattice.is_rough) &&
            choose_for_kernel(structure, &nearest[k], chosen[used]))
            atoms[used++] = (uint8_t)k;
    if (!used) return;
    mwm_neighbors neighbors;
    for (int lane = 0; lane < MWM_BATCH; lane++) {
        const int from = lane < used ? lane : 0;
        for (int k = 0; k < shell->size; k++)
            for (int d = 0; d < 3; d++)
                neighbors.r[k][d][lane] = (float)nearest[atoms[from]].r[chosen[from][k]][d];
    }
    mwm_shell_fits fits;
    mwm_local_lattice lattices[MWM_BATCH];
    unsigned lanes = kernels->fit(shell, &neighbors, used, &fits);
    if (lanes) kernels->describe(shell, &fits, lattices);
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const mwm_nearest_atoms *own = &nearest[atoms[lane]];
        mwm_found_fit *old = &best[atoms[lane]],
                      found = {.lattice = lattices[lane],
                               .explains = true,
                               .error = MWM_ERROR_OF(fits.misfit[lane], fits.strain[lane])};
        if (old->lattice.structure && old->error <= found.error) continue;
        found.lattice.structure = (uint8_t)structure->number;
        found.lattice.is_shaken = mwm_is_shaken(structure, fits.misfit[lane]);
        for (int k = 0; k < shell->size; k++)
            found.bonds[fits.place[k][lane]] = own->points[chosen[lane][k]];
        if (!inner_of(structure) || place_inner(structure, own, &found)) *old = found;
    }
}

/* Whether a structure's shell may reach beyond the neighbours that have been found. */
static bool may_be_wider(const mwm_structures *known, const mwm_nearest_atoms *nearest) {
    bool is_short_of_all = true;
    for (int number = 1; number < CSPMWM_PHASES; number++) {
        const mwm_structure *structure = known->all[number];
        const bool is_short = nearest->count < structure->largest_shell;
        const int inner = inner_of(structure);
        if (is_short && inner && has_gap(structure, nearest, inner)) return true;
        is_short_of_all &= is_short;
    }
    return is_short_of_all;
}

static bool look(const mwm_balls *balls, uint32_t point, double reach, int most, mwm_cloud *cloud,
                 mwm_nearest_atoms *nearest) {
    if (!mwm_ball_cloud(balls, balls->positions + 3 * (size_t)point, reach, 0, cloud)) return false;
    uint32_t places[MWM_MAX_SHELL];
    nearest->count =
        cloud->count > MOST_AROUND
            ? 0
            : MWM_FOR_ISA(mwm_trial_kernels, balls->isa)->list_nearest(cloud, most, places);
    for (int k = 0; k < nearest->count; k++) {
        nearest->points[k] = cloud->points[places[k]];
        for (int d = 0; d < 3; d++) nearest->r[k][d] = cloud->x[d][places[k]];
    }
    return true;
}

void mwm_fit_nearest(const mwm_structures *known, mwm_isa isa, const mwm_nearest_atoms *nearest,
                     int count, mwm_found_fit *found) {
    enum { BUILT_IN = CSPMWM_PHASES - 1 };
    for (int k = 0; k < count; k++) found[k].lattice.structure = 0;
    /* Those with inner neighbours come first, since they are the quickest to rule out. */
    for (int k = 0; k < 2 * BUILT_IN; k++) {
        const mwm_structure *structure = known->all[1 + k % BUILT_IN];
        if ((inner_of(structure) > 0) == (k < BUILT_IN))
            try_kernel(structure, isa, nearest, count, found);
    }
}

bool mwm_find_best_fits(const mwm_structures *known, const mwm_balls *balls, double reach,
                        const uint32_t *points, int count, mwm_cloud *cloud,
                        mwm_nearest_atoms *nearest, mwm_found_fit *found) {
    const int most =
        mwm_width_for(known) > MWM_FEW_BONDS ? MWM_MAX_SHELL : MWM_TETRAHEDRAL_NEIGHBORS;
    for (int k = 0; k < count; k++)
        if (!look(balls, points[k], reach, most, cloud, &nearest[k]) ||
            (may_be_wider(known, &nearest[k]) &&
             !look(balls, points[k], MWM_WIDER * reach, most, cloud, &nearest[k])))
            return false;
    mwm_fit_nearest(known, balls->isa, nearest, count, found);
    return true;
}
