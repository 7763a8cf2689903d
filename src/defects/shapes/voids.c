/* Finds the closed surfaces that have empty space inside, and measures that.
 *
 * Each row of sites that crosses a void has a broken bond at either end, and their distance is the
 * number of its empty sites. So a sum over the broken bonds gives the volume, as the divergence
 * theorem does. An atom's broken bonds are known from those that it has, since all together
 * cancel. The inside is never looked at, and the wall may be of several grains, or molten. */
#include "voids.h"

#include "defects/clusters/components.h"
#include "defects/clusters/flags.h"

enum { FEWEST_ATOMS = 8 };
#define LINK 1.6 /* in d; it joins a surface, across any atom that is not named as part of it */
/* In cutoffs of the coordination: every atom with a broken bond lies this near a surface atom. */
#define BEHIND 1.45
#define GRID 0x1p20 /* whole parts of an atom's volume add up alike in any order */

enum { VOLUME, AREA, SUMS };

typedef struct {
    int32_t row;    /* of its surface, from 1; or 0 */
    float lever[3]; /* from the centre of that */
} wall_atom;

typedef struct {
    const mwm_crystal *crystal;
    const mwm_grain_map *grains;
    const mwm_frame *frame;
    mwm_cluster_rows surfaces;
    wall_atom *on_surface; /* of all points */
    wall_atom *in_wall;    /* of the owned atoms */
    mwm_hits hits;
    double *sums; /* of each surface */
} job;

/* A pore may run through the cell in one direction. A surface that spans two is a free one. */
static cspmwm_status find_surfaces(mwm_division *division, job *j, const uint8_t *flags,
                                   const uint8_t *kinds, mwm_members *members) {
    const mwm_frame *frame = j->frame;
    for (size_t atom = 0; (atom = mwm_next_set(kinds, atom, frame->owned)) < frame->owned; atom++) {
        const double *x = mwm_position(frame, atom);
        if (kinds[atom] == CSPMWM_KIND_SURFACE && flags[atom] & MWM_HAS_DAMAGE &&
            !MWM_PUSH(members, (mwm_member){.id = mwm_id_of(frame->atoms, atom),
                                            .x = {x[0], x[1], x[2]},
                                            .value = mwm_is_center(frame->atoms, atom),
                                            .atom = (uint32_t)atom}))
            return CSPMWM_ERROR_MEMORY;
    }
    double count = (double)members->count;
    mwm_sum_over(&division->processes, &count, 1);
    if (count < FEWEST_ATOMS) return CSPMWM_OK;
    const cspmwm_status status =
        mwm_join_components(division, LINK * frame->spacing, 0, members, &j->surfaces);
    size_t kept = 0;
    for (size_t k = 0; !status && k < j->surfaces.count; k++) {
        const mwm_cluster_row row = j->surfaces.items[k];
        if (row.cluster.largest > 0 && mwm_count_bits(row.spans) < 2)
            j->surfaces.items[kept++] = row;
    }
    j->surfaces.count = kept;
    return status ? status : mwm_share_rows(&division->processes, FEWEST_ATOMS, &j->surfaces);
}

/* Returns the row of its surface, or -1. */
static int64_t find_lever(const job *j, const mwm_member *member, double lever[3]) {
    const int64_t row = mwm_row_of(&j->surfaces, member->component);
    if (row < 0) return row;
    mwm_vector_to(&j->frame->cell, j->surfaces.items[row].cluster.center, member->x, lever);
    return row;
}

/* The bonds of a particle's surface point inwards. This spares it the search for its wall. */
static cspmwm_status drop_particles(job *j, const mwm_members *members) {
    double *outward = calloc(j->surfaces.count, sizeof *outward), lever[3], r[3];
    if (!outward) return CSPMWM_ERROR_MEMORY;
    const double parts = GRID / (j->frame->spacing * j->frame->spacing);
    for (const mwm_member *m = members->items; m < members->items + members->count; m++) {
        const int64_t row = find_lever(j, m, lever);
        const uint32_t *bonds = mwm_fit_of(j->crystal->fits, m->atom)->bonds;
        for (uint32_t left = row < 0 ? 0 : mwm_taken_bonds(j->crystal->fits, m->atom); left;
             left &= left - 1) {
            mwm_bond_vector(j->frame, m->atom, bonds[__builtin_ctz(left)], r);
            outward[row] += mwm_round(parts * mwm_dot(lever, r));
        }
    }
    mwm_sum_over(j->frame->halo.processes, outward, j->surfaces.count);
    size_t kept = 0;
    for (size_t row = 0; row < j->surfaces.count; row++)
        if (outward[row] > 0) j->surfaces.items[kept++] = j->surfaces.items[row];
    j->surfaces.count = kept;
    free(outward);
    return CSPMWM_OK;
}

static double cutoff_at(const job *j, size_t point) {
    const size_t own = mwm_bonded_point(j->frame, point);
    return mwm_host_of(j->crystal, own)->coordination.cutoff *
           mwm_unit_at(j->crystal, j->grains, own);
}

/* An atom between two surfaces goes with the first. */
static cspmwm_status mark_walls(job *j, const mwm_members *members) {
    const mwm_frame *frame = j->frame;
    for (const mwm_member *m = members->items; m < members->items + members->count; m++) {
        double x[3];
        const int64_t row = find_lever(j, m, x);
        if (row < 0) continue;
        j->on_surface[m->atom] =
            (wall_atom){(int32_t)row + 1, {(float)x[0], (float)x[1], (float)x[2]}};
    }
    const cspmwm_status status = mwm_halo_forward(&frame->halo, j->on_surface, sizeof(wall_atom));
    for (size_t point = 0; !status && point < frame->system.count; point++) {
        const wall_atom *from = &j->on_surface[point];
        if (!from->row) continue;
        const double *x = mwm_position(frame, point);
        if (!mwm_ball(&frame->balls, x, BEHIND * cutoff_at(j, point), &j->hits))
            return CSPMWM_ERROR_MEMORY;
        for (const mwm_hit *hit = j->hits.items; hit < j->hits.items + j->hits.count; hit++) {
            if (hit->point >= frame->owned) continue;
            wall_atom *to = &j->in_wall[hit->point];
            const int32_t own = j->on_surface[hit->point].row;
            if (own ? hit->point != point : to->row && to->row <= from->row) continue;
            to->row = from->row;
            for (int d = 0; d < 3; d++)
                to->lever[d] = from->lever[d] + (float)(mwm_position(frame, hit->point)[d] - x[d]);
        }
    }
    return status;
}

static bool add_atom(job *j, uint32_t atom) {
    const mwm_frame *frame = j->frame;
    const wall_atom *own = &j->in_wall[atom];
    const mwm_structure *host = mwm_host_of(j->crystal, atom);
    const double *x = mwm_position(frame, atom), unit = mwm_unit_at(j->crystal, j->grains, atom);
    if (!mwm_ball(&frame->balls, x, cutoff_at(j, atom), &j->hits)) return false;
    /* Each bond weighs one over its square, so that a strain changes nothing. */
    double lever[3] = {own->lever[0], own->lever[1], own->lever[2]}, outward[3] = {0}, r[3];
    double broken = host->coordination.bonds;
    for (const mwm_hit *hit = j->hits.items; hit < j->hits.items + j->hits.count; hit++) {
        mwm_subtract(mwm_position(frame, hit->point), x, r);
        if (mwm_dot(r, r) == 0) continue;
        mwm_add_scaled(outward, 1 / mwm_dot(r, r), r);
        broken--;
    }
    /* Across a pore's axis lie two thirds of the squares of all bonds, and three quarters of those
     * of the broken ones. */
    const unsigned spans = j->surfaces.items[own->row - 1].spans;
    if (spans) {
        const double *axis = frame->division->cell.vector[__builtin_ctz(spans)];
        mwm_add_scaled(lever, -mwm_dot(lever, axis) / mwm_dot(axis, axis), axis);
    }
    const double sites = (2 * mwm_dot(lever, outward) - (spans ? 0.75 : 1) * broken) *
                         (spans ? 1.5 : 1),
                 per_bond = host->volume * pow(unit / frame->spacing, 3) / host->coordination.bonds;
    double *sums = j->sums + SUMS * (size_t)(own->row - 1);
    sums[VOLUME] += mwm_round(GRID * sites * per_bond);
    /* By Cauchy's formula: a bond's mean height over a surface is half its length. */
    sums[AREA] += mwm_round(GRID * 4 * broken * per_bond * frame->spacing /
                            (host->coordination.length * unit));
    return true;
}

static cspmwm_status list_voids(const job *j, mwm_detection *found) {
    const double d = j->frame->spacing;
    found->voids = calloc(j->surfaces.count, sizeof *found->voids);
    if (!found->voids) return CSPMWM_ERROR_MEMORY;
    int64_t count = 0;
    for (size_t row = 0; row < j->surfaces.count; row++) {
        const double *sums = j->sums + SUMS * row, *x = j->surfaces.items[row].cluster.center;
        if (sums[VOLUME] <= 0) continue;
        const double volume = sums[VOLUME] / GRID * d * d * d;
        found->voids[count] =
            (mwm_void){count + 1, volume, sums[AREA] / GRID * d * d, {x[0], x[1], x[2]}};
        found->totals.voids = (double)++count;
        found->totals.void_volume += volume;
    }
    return CSPMWM_OK;
}

static cspmwm_status measure(job *j, const mwm_members *members, mwm_detection *found) {
    const mwm_frame *frame = j->frame;
    j->on_surface = calloc(frame->system.count + 1, sizeof *j->on_surface);
    const size_t owned = frame->owned;
    j->in_wall = calloc(owned + 1, sizeof *j->in_wall);
    j->sums = calloc(SUMS * j->surfaces.count, sizeof *j->sums);
    cspmwm_status status =
        j->on_surface && j->in_wall && j->sums ? mark_walls(j, members) : CSPMWM_ERROR_MEMORY;
    for (uint32_t atom = 0; !status && atom < owned; atom++)
        if (j->in_wall[atom].row && !add_atom(j, atom)) status = CSPMWM_ERROR_MEMORY;
    if (!status) mwm_sum_over(frame->halo.processes, j->sums, SUMS * j->surfaces.count);
    if (!status) status = list_voids(j, found);
    free(j->on_surface);
    free(j->in_wall);
    free(j->sums);
    MWM_CLEAR(&j->hits);
    return status;
}

cspmwm_status mwm_find_voids(mwm_division *division, const mwm_crystal *crystal,
                             const mwm_grain_map *grains, const uint8_t *flags,
                             const uint8_t *kinds, mwm_detection *found) {
    job j = {.crystal = crystal, .grains = grains, .frame = crystal->frame};
    mwm_members members = {0};
    cspmwm_status status = find_surfaces(division, &j, flags, kinds, &members);
    if (!status && j.surfaces.count) status = drop_particles(&j, &members);
    if (!status && j.surfaces.count) status = measure(&j, &members, found);
    MWM_CLEAR(&members);
    MWM_CLEAR(&j.surfaces);
    return status;
}
