/* Gives each atom its one fit.
 *
 * An atom takes the structure that its own neighbours fit best. If they fit none, because some are
 * missing or shaken, it tries to carry on the lattice of a neighbour that has one. So it does if
 * they fit only with much strain: beside a vacancy, an atom of the next shell can make the rest
 * look like a sheared fault. */
#include "fits.h"

#include "best_fit.h"
#include "bonds.h"

/* With one atom in twenty missing, none is further than this from a whole shell. */
enum { ROUNDS = 3 };
enum { PIECE = 16 * MWM_BATCH };

typedef struct {
    uint32_t point;
    mwm_found_fit found;
} change;

/* One thread's, in cache lines of its own. */
typedef struct {
    _Alignas(MWM_ALIGNMENT) mwm_cloud cloud;
    MWM_ARRAY(change) changes; /* of one round, which are made together */
} worker;

typedef struct {
    const mwm_frame *frame;
    const mwm_fits *fits;
    const mwm_structure *named;
    mwm_indices left; /* the atoms that may yet get a better fit ... */
    float *errors;    /* ... than this; 0 once they cannot */
    worker *workers;
    mwm_local_lattice *images; /* of the halo, as their owners have them */
    int round;
} job;

static void keep_fit(const job *j, uint32_t point, const mwm_found_fit *found) {
    mwm_fit *fit = mwm_fit_of(j->fits, point);
    const int size = mwm_site_of(j->fits->known, &found->lattice)->size;
    mwm_start_fit(fit, point, size, j->fits->width);
    fit->lattice = found->lattice;
    for (int k = 0; k < size; k++)
        fit->bonds[k] =
            found->bonds[k] == MWM_NO_POINT ? point : mwm_bonded_point(j->frame, found->bonds[k]);
}

static void keep_nearest(const job *j, uint32_t point, const mwm_nearest_atoms *nearest) {
    mwm_fit *fit = mwm_fit_of(j->fits, point);
    const double reach = j->frame->reach / j->frame->spacing;
    mwm_start_fit(fit, point, 0, j->fits->width);
    for (int k = 0; k < nearest->count && k < j->named->largest_shell; k++)
        if (mwm_dot(nearest->r[k], nearest->r[k]) < reach * reach)
            fit->bonds[k] = mwm_bonded_point(j->frame, nearest->points[k]);
}

static cspmwm_status fit_alone(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    for (; begin < end; begin += MWM_BATCH) {
        const uint32_t *points = j->left.items + begin;
        const int count = end - begin < MWM_BATCH ? (int)(end - begin) : MWM_BATCH;
        mwm_nearest_atoms nearest[MWM_BATCH];
        mwm_found_fit found[MWM_BATCH];
        if (!mwm_find_best_fits(j->fits->known, &j->frame->balls,
                                j->frame->reach / j->frame->spacing, points, count,
                                &j->workers[thread].cloud, nearest, found))
            return CSPMWM_ERROR_MEMORY;
        for (int k = 0; k < count; k++) {
            const bool fits = found[k].lattice.structure;
            j->errors[begin + k] = !fits                          ? INFINITY
                                   : found[k].lattice.is_strained ? (float)found[k].error
                                                                  : 0;
            if (fits)
                keep_fit(j, points[k], &found[k]);
            else
                keep_nearest(j, points[k], &nearest[k]);
        }
    }
    return CSPMWM_OK;
}

static const mwm_local_lattice *lattice_of(const job *j, uint32_t point) {
    return point < j->frame->owned ? &mwm_fit_of(j->fits, point)->lattice : &j->images[point];
}

/* The site that a neighbour's lattice has for this atom, or -1. */
static int site_from(const job *j, uint32_t neighbor, uint32_t point, const mwm_matrix *axes) {
    const mwm_local_lattice *lattice = lattice_of(j, neighbor);
    const mwm_structure *structure = j->fits->known->all[lattice->structure];
    const mwm_matrix back = mwm_transposed(axes);
    double r[3], x[3];
    mwm_bond_vector(j->frame, neighbor, point, r);
    mwm_apply(&back, r, r);
    memcpy(x, structure->sites[lattice->site].position, sizeof x);
    mwm_add_scaled(x, 1 / (j->frame->spacing * lattice->size * lattice->size), r);
    return mwm_site_near(&structure->is, &structure->to_cell, x, structure->bond / 2);
}

static bool are_alike(const job *j, const mwm_local_lattice *a, const mwm_local_lattice *b) {
    return a->structure == b->structure &&
           mwm_best_closeness(&j->fits->known->all[a->structure]->symmetry,
                              mwm_unpacked(a->orientation),
                              mwm_unpacked(b->orientation)) > MWM_LOW_ANGLE_CLOSENESS;
}

static bool is_final(const mwm_found_fit *found) {
    return found->explains && !found->lattice.is_strained;
}

/* A bit for each bond to a neighbour that got its lattice in the round before. */
static uint32_t find_guides(const job *j, uint32_t point) {
    const uint32_t *bonds = mwm_fit_of(j->fits, point)->bonds;
    uint32_t guides = 0;
    for (uint32_t left = mwm_taken_bonds(j->fits, point); left; left &= left - 1) {
        const mwm_local_lattice *lattice = lattice_of(j, bonds[__builtin_ctz(left)]);
        if (lattice->structure && lattice->round + 1 == j->round) guides |= left & -left;
    }
    return guides;
}

static uint32_t drop_alike(const job *j, const uint32_t *bonds, uint32_t guides,
                           const mwm_local_lattice *tried) {
    for (uint32_t left = guides; left; left &= left - 1)
        if (are_alike(j, tried, lattice_of(j, bonds[__builtin_ctz(left)]))) guides ^= left & -left;
    return guides;
}

/* The bonds of an atom with no structure are in order already. */
static int nearest_guide(const job *j, uint32_t point, uint32_t guides) {
    const mwm_fit *fit = mwm_fit_of(j->fits, point);
    int nearest = __builtin_ctz(guides);
    double least = HUGE_VAL, r[3];
    for (; guides && fit->lattice.structure; guides &= guides - 1) {
        mwm_bond_vector(j->frame, point, fit->bonds[__builtin_ctz(guides)], r);
        mwm_add_scaled(r, 1e-4 * j->frame->spacing, (const double[3]){0.131, 0.293, 0.071});
        if (mwm_dot(r, r) < least) nearest = __builtin_ctz(guides);
        least = mwm_min(mwm_dot(r, r), least);
    }
    return nearest;
}

/* Tries each different lattice that a neighbour got in the round before, the nearest first. */
static bool carry_on(const job *j, worker *w, uint32_t point, float *error) {
    const mwm_frame *frame = j->frame;
    const mwm_fit *fit = mwm_fit_of(j->fits, point);
    uint32_t guides = find_guides(j, point);
    if (fit->lattice.structure) guides = drop_alike(j, fit->bonds, guides, &fit->lattice);
    mwm_found_fit best = {0};
    double searched = 0;
    while (guides && !is_final(&best)) {
        const int bond = nearest_guide(j, point, guides);
        const mwm_local_lattice *lattice = lattice_of(j, fit->bonds[bond]);
        const mwm_matrix axes = mwm_axes_of(lattice);
        const int site = site_from(j, fit->bonds[bond], point, &axes);
        guides ^= 1U << bond;
        if (site < 0) continue;
        const mwm_structure *structure = j->fits->known->all[lattice->structure];
        const double reach = mwm_min((structure->reach + structure->bond / 2) * lattice->size,
                                     MWM_WIDER * frame->reach / frame->spacing);
        if (reach > searched &&
            !mwm_ball_cloud(&frame->balls, mwm_position(frame, point), reach, 0, &w->cloud))
            return false;
        searched = mwm_max(reach, searched);
        MWM_FOR_ISA(mwm_trial_kernels, frame->balls.isa)
            ->try_axes(&w->cloud, structure, site, &axes, &best);
        if (!is_final(&best)) guides = drop_alike(j, fit->bonds, guides, lattice);
    }
    if (!best.lattice.structure ||
        (fit->lattice.structure && !(best.explains && best.error < *error)))
        return true;
    best.lattice.round = (uint8_t)j->round;
    *error = is_final(&best) ? 0 : (float)best.error;
    return MWM_PUSH(&w->changes, (change){point, best});
}

static cspmwm_status fit_beside(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    for (size_t k = begin; k < end; k++)
        if (!carry_on(j, &j->workers[thread], j->left.items[k], &j->errors[k]))
            return CSPMWM_ERROR_MEMORY;
    return CSPMWM_OK;
}

static cspmwm_status make_changes(void *context, int thread, size_t number, size_t end) {
    (void)thread, (void)end;
    const job *j = context;
    worker *w = &j->workers[number];
    for (size_t k = 0; k < w->changes.count; k++)
        keep_fit(j, w->changes.items[k].point, &w->changes.items[k].found);
    w->changes.count = 0;
    return CSPMWM_OK;
}

static cspmwm_status take_round(job *j) {
    const mwm_frame *frame = j->frame;
    size_t kept = 0;
    for (size_t k = 0; k < j->left.count; k++) {
        j->left.items[kept] = j->left.items[k];
        j->errors[kept] = j->errors[k];
        kept += j->errors[k] > 0;
    }
    j->left.count = kept;
    for (size_t atom = 0; j->images && atom < frame->owned; atom++)
        j->images[atom] = mwm_fit_of(j->fits, atom)->lattice;
    cspmwm_status status = mwm_forward_bonded(frame, j->images, sizeof *j->images);
    if (!status) status = mwm_parallel(frame->threads, kept, PIECE, fit_beside, j);
    if (!status && kept) mwm_parallel(frame->threads, (size_t)frame->threads, 1, make_changes, j);
    return status;
}

static cspmwm_status fit_the_rest(job *j) {
    const mwm_frame *frame = j->frame;
    j->workers = mwm_allocate((size_t)frame->threads * sizeof *j->workers);
    if (!j->workers) return CSPMWM_ERROR_MEMORY;
    memset(j->workers, 0, (size_t)frame->threads * sizeof *j->workers);
    if (!frame->wraps) j->images = mwm_allocate(j->fits->count * sizeof *j->images);
    j->errors = malloc((j->left.count + 1) * sizeof *j->errors);
    cspmwm_status status = j->errors && (frame->wraps || j->images)
                               ? mwm_parallel(frame->threads, j->left.count, PIECE, fit_alone, j)
                               : CSPMWM_ERROR_MEMORY;
    for (j->round = 1; !status && j->round <= ROUNDS; j->round++) status = take_round(j);
    for (worker *w = j->workers; w < j->workers + frame->threads; w++) {
        mwm_cloud_release(&w->cloud);
        MWM_CLEAR(&w->changes);
    }
    free(j->workers);
    free(j->images);
    free(j->errors);
    return status;
}

cspmwm_status mwm_fit_atoms(mwm_division *division, mwm_frame *frame, mwm_quick_fits *quick,
                            mwm_fits *fits) {
    job j = {.frame = frame, .fits = fits, .named = quick->structure};
    cspmwm_status status =
        mwm_agree(&division->processes, mwm_finish_quick_fits(frame, quick, &j.left));
    *fits = quick->fits;
    quick->fits.memory = NULL;
    if (!status && (j.left.count || !frame->wraps)) status = mwm_index_frame(division, frame);
    if (!status) status = fit_the_rest(&j);
    MWM_CLEAR(&j.left);
    if (!status) status = mwm_open_bonds(frame, j.named, quick->origins, fits);
    mwm_quick_fits_release(quick);
    return status;
}

void mwm_fits_release(mwm_fits *fits) {
    free(fits->memory);
    free(fits->grades);
    fits->memory = NULL;
    fits->grades = fits->clear = NULL;
}
