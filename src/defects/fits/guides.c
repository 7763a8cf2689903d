/* Carries a neighbour's lattice on to an atom whose own shell fits none well. */
#include "guides.h"

#include "best_fit.h"

/* As an atom in a close-packed surface has. With fewer, most tries are in vain. */
enum { FEWEST_GUIDES = 3 };

static const mwm_local_lattice *lattice_of(const mwm_guides *g, uint32_t point) {
    return point < g->frame->owned || g->is_early ? &mwm_fit_of(g->fits, point)->lattice
                                                  : &g->images[point];
}

/* The site that a neighbour's lattice has for this atom, or -1. */
static int site_from(const mwm_guides *g, uint32_t neighbor, uint32_t point,
                     const mwm_matrix *axes) {
    const mwm_local_lattice *lattice = lattice_of(g, neighbor);
    const mwm_structure *structure = g->fits->known->all[lattice->structure];
    const mwm_matrix back = mwm_transposed(axes);
    double r[3], x[3];
    mwm_bond_vector(g->frame, neighbor, point, r);
    mwm_apply(&back, r, r);
    memcpy(x, structure->sites[lattice->site].position, sizeof x);
    mwm_add_scaled(x, 1 / (g->frame->spacing * lattice->size * lattice->size), r);
    return mwm_site_near(&structure->is, &structure->to_cell, x, structure->bond / 2);
}

static bool are_alike(const mwm_guides *g, const mwm_local_lattice *a, const mwm_local_lattice *b) {
    return a->structure == b->structure &&
           mwm_best_closeness(&g->fits->known->all[a->structure]->symmetry,
                              mwm_unpacked(a->orientation),
                              mwm_unpacked(b->orientation)) > MWM_LOW_ANGLE_CLOSENESS;
}

/* A bit for each bond to a neighbour that got its lattice in the round before; none if too few
 * have one at all. */
static uint32_t find_guides(const mwm_guides *g, uint32_t point) {
    const uint32_t *bonds = mwm_fit_of(g->fits, point)->bonds,
                   taken = mwm_taken_bonds(g->fits, point);
    uint32_t known = 0, fresh = 0;
    for (int k = 0; k < g->fits->width; k++) {
        known |= (uint32_t)(g->rounds[bonds[k]] < g->round) << k;
        fresh |= (uint32_t)(g->rounds[bonds[k]] + 1 == g->round) << k;
    }
    return mwm_count_bits(known & taken) < FEWEST_GUIDES ? 0 : fresh & taken;
}

static uint32_t drop_alike(const mwm_guides *g, const uint32_t *bonds, uint32_t guides,
                           const mwm_local_lattice *tried) {
    for (uint32_t left = guides; left; left &= left - 1)
        if (are_alike(g, tried, lattice_of(g, bonds[__builtin_ctz(left)]))) guides ^= left & -left;
    return guides;
}

/* Those that a ball gave an atom with no structure are in order already. */
static int nearest_guide(const mwm_guides *g, uint32_t point, uint32_t guides) {
    const mwm_fit *fit = mwm_fit_of(g->fits, point);
    int nearest = __builtin_ctz(guides);
    double least = HUGE_VAL, r[3];
    for (; guides && (fit->lattice.structure || g->is_early); guides &= guides - 1) {
        mwm_bond_vector(g->frame, point, fit->bonds[__builtin_ctz(guides)], r);
        mwm_add_scaled(r, 1e-4 * g->frame->spacing, (const double[3]){0.131, 0.293, 0.071});
        if (mwm_dot(r, r) < least) nearest = __builtin_ctz(guides);
        least = mwm_min(mwm_dot(r, r), least);
    }
    return nearest;
}

/* Unless its bonds hold them, with two to spare. */
static bool gather_around(const mwm_guides *g, uint32_t point, const mwm_local_lattice *lattice,
                          mwm_cloud *cloud) {
    const mwm_frame *frame = g->frame;
    const mwm_fit *fit = mwm_fit_of(g->fits, point);
    const mwm_structure *structure = g->fits->known->all[lattice->structure];
    if (!g->is_early && (fit->lattice.structure || structure->largest_shell + 2 > MWM_FEW_BONDS))
        return mwm_ball_cloud(&frame->balls, mwm_position(frame, point),
                              mwm_min((structure->reach + structure->bond / 2) * lattice->size,
                                      MWM_WIDER * frame->reach / frame->spacing),
                              0, cloud);
    if (!mwm_make_room_in_cloud(cloud, MWM_FEW_BONDS + 1)) return false;
    cloud->count = 1;
    for (size_t k = 0; k < MWM_FEW_BONDS + 1 + MWM_CLOUD_PADDING; k++) {
        cloud->x[0][k] = cloud->x[1][k] = cloud->x[2][k] = 0;
        cloud->squares[k] = k ? INFINITY : 0;
    }
    for (int k = 0; k < MWM_FEW_BONDS && fit->bonds[k] != point; k++, cloud->count++) {
        double r[3];
        mwm_bond_vector(frame, point, cloud->points[k + 1] = fit->bonds[k], r);
        for (int d = 0; d < 3; d++) cloud->x[d][k + 1] = (float)(r[d] * (1 / frame->spacing));
        cloud->squares[k + 1] = 0;
    }
    cloud->points[0] = point;
    return true;
}

/* Whether half of its bonds lead to guides, and one is too long for any place. They then hold all
 * atoms that are not. */
static bool lies_by_gap(const mwm_guides *g, uint32_t point, uint32_t guides) {
    if (2 * mwm_count_bits(guides) < g->commonest->largest_shell) return false;
    const uint32_t *bonds = mwm_fit_of(g->fits, point)->bonds;
    const double reach = (g->commonest->reach + MWM_ON_SITE * g->commonest->bond) *
                         g->frame->spacing / g->commonest->is.spacing;
    double most = 0, r[3];
    for (int k = 0; k < g->commonest->largest_shell; k++) {
        mwm_bond_vector(g->frame, point, bonds[k], r);
        most = mwm_max(mwm_dot(r, r), most);
    }
    return most > reach * reach && most < g->frame->reach * g->frame->reach;
}

bool mwm_follow_guides(const mwm_guides *g, uint32_t point, mwm_cloud *cloud, mwm_found_fit *best) {
    const mwm_fit *fit = mwm_fit_of(g->fits, point);
    uint32_t guides = find_guides(g, point);
    if (!guides || (g->is_early && !lies_by_gap(g, point, guides))) return true;
    if (fit->lattice.structure) guides = drop_alike(g, fit->bonds, guides, &fit->lattice);
    while (guides && !mwm_is_final(best)) {
        const int bond = nearest_guide(g, point, guides);
        const mwm_local_lattice *lattice = lattice_of(g, fit->bonds[bond]);
        const mwm_matrix axes = mwm_axes_of(lattice);
        const int site = site_from(g, fit->bonds[bond], point, &axes);
        guides ^= 1U << bond;
        if (site < 0) continue;
        const mwm_structure *structure = g->fits->known->all[lattice->structure];
        if (!gather_around(g, point, lattice, cloud)) return false;
        MWM_FOR_ISA(mwm_trial_kernels, g->frame->balls.isa)
            ->try_axes(cloud, structure, site, &axes, 1, best);
        if (!mwm_is_final(best)) guides = drop_alike(g, fit->bonds, guides, lattice);
    }
    return true;
}
