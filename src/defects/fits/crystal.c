/* The fits of each phase and of its faults, and their mean cells. */
#include "crystal.h"

#include "base/affine.h"

#define PARTS 0x1p20 /* whole numbers of them add up alike in any order */

typedef struct {
    const mwm_crystal *crystal;
    const mwm_structure *structure;
    int64_t sums[2][9];
} job;

/* Over the bonds of the perfect atoms, turned back to the structure's axes. */
static cspmwm_status add_bonds(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    job *j = context;
    const mwm_frame *frame = j->crystal->frame;
    const mwm_fits *fits = j->crystal->fits;
    int64_t sums[9] = {0}, of_sites[UINT8_MAX + 1] = {0};
    for (size_t atom = begin; atom < end; atom++) {
        if (j->crystal->tags[atom] != (MWM_GOOD | MWM_WHOLE) ||
            mwm_host_of(j->crystal, atom) != j->structure)
            continue;
        const mwm_fit *fit = mwm_fit_of(fits, atom);
        const mwm_site *site = mwm_site_of(fits->known, &fit->lattice);
        mwm_matrix cross = {{{0}}};
        for (int k = 0; k < site->size; k++) {
            double r[3];
            mwm_bond_vector(frame, atom, fit->bonds[k], r);
            mwm_add_outer(&cross, 1, r, site->places[k].vector);
        }
        const mwm_matrix back =
            mwm_matrix_of(mwm_reversed(mwm_orientation_of(&fit->lattice)),
                          (fit->lattice.inverted ? -PARTS : PARTS) / frame->spacing);
        cross = mwm_product(&back, &cross);
        for (int k = 0; k < 9; k++) sums[k] += (int64_t)mwm_round(cross.row[k / 3][k % 3]);
        of_sites[fit->lattice.site]++;
    }
    for (int k = 0; k < 9; k++) __atomic_fetch_add(&j->sums[0][k], sums[k], __ATOMIC_RELAXED);
    const mwm_structure *structure = j->structure;
    for (int site = 0; site < structure->is.site_count; site++)
        for (int k = 0; k < 9 * structure->sites[site].size; k++) {
            const double *v = structure->sites[site].places[k / 9].vector;
            const int64_t product = (int64_t)mwm_round(PARTS * v[k % 9 / 3] * v[k % 3]);
            __atomic_fetch_add(&j->sums[1][k % 9], of_sites[site] * product, __ATOMIC_RELAXED);
        }
    return CSPMWM_OK;
}

/* Atoms name their axes in any of the ways that symmetry allows. */
static mwm_matrix symmetrized(const mwm_rotations *symmetry, const double elements[9]) {
    mwm_matrix m, sum = {{{0}}};
    for (int k = 0; k < 9; k++) m.row[k / 3][k % 3] = elements[k] / symmetry->count;
    for (int k = 0; k < symmetry->count; k++) {
        const mwm_matrix turn = mwm_matrix_of(symmetry->all[k], 1), back = mwm_transposed(&turn),
                         half = mwm_product(&m, &back), turned = mwm_product(&turn, &half);
        mwm_add_matrix(&sum, &turned);
    }
    return sum;
}

static mwm_matrix measure_stretch(const mwm_crystal *crystal, const mwm_structure *structure) {
    const mwm_frame *frame = crystal->frame;
    const mwm_matrix one = mwm_identity(),
                     even = mwm_scaled(&one, mwm_mean_unit(crystal, structure));
    if (mwm_is_isotropic(structure)) return even;
    job j = {.crystal = crystal, .structure = structure};
    mwm_parallel(frame->threads, frame->owned, (size_t)4 * MWM_PIECE, add_bonds, &j);
    double sums[2][9];
    for (int which = 0; which < 2; which++)
        for (int k = 0; k < 9; k++) sums[which][k] = (double)j.sums[which][k];
    mwm_sum_over(frame->halo.processes, (double *)sums, 18);
    if (sums[1][0] == 0) return even;
    const mwm_matrix cross = symmetrized(&structure->symmetry, sums[0]),
                     moment = symmetrized(&structure->symmetry, sums[1]),
                     inverse = mwm_inverse(&moment), map = mwm_product(&cross, &inverse);
    return mwm_scaled(&map, frame->spacing);
}

/* Takes MWM_WHOLE from those with an empty place, and from islands among them. */
static bool find_whole(const mwm_fits *fits, uint8_t *restrict tags) {
    uint8_t *lost = calloc(fits->count + 1, 1); /* open bonds to atoms that are not whole */
    if (!lost) return false;
    for (uint32_t point = 0, count = (uint32_t)fits->count; point < count; point++) {
        if (tags[point] % MWM_GRADES == 0) continue;
        if (tags[point] & MWM_GOOD && !mwm_empty_places(fits, point)) continue;
        tags[point] &= (uint8_t)~MWM_WHOLE;
        const mwm_fit *fit = mwm_fit_of(fits, point);
        for (uint32_t left = fit->open; left; left &= left - 1)
            lost[fit->bonds[__builtin_ctz(left)]]++;
    }
    for (size_t point = 0, count = fits->count; point < count; point++) {
        if (!(tags[point] & MWM_WHOLE) || !(tags[point] % MWM_GRADES | lost[point])) continue;
        const int size = mwm_site_of(fits->known, &mwm_fit_of(fits, point)->lattice)->size;
        const int shut = tags[point] % MWM_GRADES * size + lost[point] * MWM_ALL_LACKING;
        if (MWM_LACKS_ONE_IN * shut > (MWM_LACKS_ONE_IN - 1) * MWM_ALL_LACKING * size)
            tags[point] &= (uint8_t)~MWM_WHOLE;
    }
    free(lost);
    return true;
}

static inline uint8_t tag_for(uint8_t grade, uint8_t host, uint8_t fault) {
    const uint8_t own = grade / MWM_GRADES, lack = grade % MWM_GRADES;
    const uint8_t bits = own == host                    ? MWM_GOOD
                         : ((own == fault) & (own > 0)) ? MWM_GOOD | MWM_IN_FAULT
                                                        : 0;
    return !bits ? MWM_ALL_LACKING : mwm_is_good_grade(lack) ? bits | MWM_WHOLE | lack : lack;
}

cspmwm_status mwm_make_crystal(const mwm_frame *frame, const mwm_fits *fits, const mwm_hosts *hosts,
                               mwm_crystal *crystal) {
    *crystal = (mwm_crystal){.frame = frame, .fits = fits, .hosts = *hosts};
    uint8_t *restrict tags = crystal->tags = calloc(frame->system.count + 1, 1);
    if (!tags) return CSPMWM_ERROR_MEMORY;
    const uint8_t *grades = fits->grades, *own = hosts->of_points,
                  host = (uint8_t)hosts->commonest->number,
                  fault = (uint8_t)hosts->commonest->is.fault;
    for (size_t point = 0, count = own ? 0 : fits->count; point < count; point++)
        tags[point] = tag_for(grades[point], host, fault);
    for (size_t point = 0; own && point < fits->count; point++)
        tags[point] =
            tag_for(grades[point], own[point], (uint8_t)fits->known->all[own[point]]->is.fault);
    /* At the rim of the halo, a point may lack the fit that its owner has. */
    for (size_t point = frame->owned; point < fits->count; point++)
        if (mwm_fit_of(fits, point)->lattice.structure != grades[point] / MWM_GRADES)
            tags[point] &= (uint8_t)~MWM_WHOLE;
    if (fits->imperfect > 0 && !find_whole(fits, tags)) return CSPMWM_ERROR_MEMORY;
    /* Such fits also reach into cores, where a circuit must not go. */
    for (size_t point = 0; fits->is_mended && point < fits->count; point++)
        if (mwm_fit_of(fits, point)->lattice.is_loose) tags[point] &= (uint8_t)~MWM_WHOLE;
    for (size_t point = fits->count; point < frame->system.count; point++)
        tags[point] = tags[mwm_bonded_point(frame, point)];
    for (unsigned left = hosts->present; left; left &= left - 1) {
        const mwm_structure *structure = fits->known->all[__builtin_ctz(left)];
        crystal->stretches[structure->number] = measure_stretch(crystal, structure);
        if (structure->largest_shell > crystal->most_bonds)
            crystal->most_bonds = structure->largest_shell;
    }
    return frame->balls.start ? mwm_tag_balls(&frame->balls, tags, &crystal->balls) : CSPMWM_OK;
}

void mwm_crystal_release(mwm_crystal *crystal) {
    free(crystal->tags);
    crystal->tags = NULL;
    mwm_balls_release(&crystal->balls);
}
