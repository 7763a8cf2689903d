/* Gives each atom its one fit.
 *
 * An atom takes the structure that its own neighbours fit best. If they fit none, because some are
 * missing or shaken, it tries to carry on the lattice of a neighbour that has one. So it does if
 * they fit only roughly: beside a vacancy, an atom of the next shell can make the rest
 * look like a sheared fault.
 *
 * Learned structures come before all that, and what heat has spoilt is mended after it. */
#include "fits.h"

#include "best_fit.h"
#include "bonds.h"
#include "growth.h"
#include "guides.h"

/* With one atom in twenty missing, none is further than this from a whole shell. */
enum { ROUNDS = 3 };
enum { PIECE = 16 * MWM_BATCH };
/* Shares of shaken atoms: above the first a crystal is hot, and at the second near its melting
 * point. Its limits are then so much wider, which a melt still misses, since the orientation is
 * given. */
#define HOT 0.2
#define HOTTEST 0.6
#define LOOSEST 1.6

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
    mwm_guides guides;
    mwm_indices left; /* the atoms that may yet get a better fit ... */
    float *errors;    /* ... than this; 0 once they cannot */
    worker *workers;
} job;

/* A rough lattice is passed on only if it is an atom's own, and heat alone has made it so. */
static uint8_t round_of(const mwm_local_lattice *lattice) {
    return lattice->structure && !(lattice->is_rough && (lattice->is_strained || lattice->round))
               ? lattice->round
               : MWM_NO_ROUND;
}

static void keep_fit(const job *j, uint32_t point, const mwm_found_fit *found) {
    mwm_keep_fit(j->guides.frame, j->guides.fits, point, found);
    j->guides.rounds[point] = round_of(&found->lattice);
}

static void keep_nearest(const job *j, uint32_t point, const mwm_nearest_atoms *nearest) {
    mwm_fit *fit = mwm_fit_of(j->guides.fits, point);
    const double reach = j->guides.frame->reach / j->guides.frame->spacing;
    mwm_start_fit(fit, point, 0, j->guides.fits->width);
    j->guides.rounds[point] = MWM_NO_ROUND;
    for (int k = 0; k < nearest->count && k < j->guides.fits->width; k++)
        if (mwm_dot(nearest->r[k], nearest->r[k]) < reach * reach)
            fit->bonds[k] = mwm_bonded_point(j->guides.frame, nearest->points[k]);
}

static cspmwm_status fit_alone(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    for (; begin < end; begin += MWM_BATCH) {
        const uint32_t *points = j->left.items + begin;
        const int count = end - begin < MWM_BATCH ? (int)(end - begin) : MWM_BATCH;
        mwm_nearest_atoms nearest[MWM_BATCH];
        mwm_found_fit found[MWM_BATCH];
        if (!mwm_find_best_fits(j->guides.fits->known, &j->guides.frame->balls,
                                j->guides.frame->reach / j->guides.frame->spacing, points, count,
                                &j->workers[thread].cloud, nearest, found))
            return CSPMWM_ERROR_MEMORY;
        for (int k = 0; k < count; k++) {
            const bool fits = found[k].lattice.structure;
            j->errors[begin + k] = !fits                       ? INFINITY
                                   : found[k].lattice.is_rough ? (float)found[k].error
                                                               : 0;
            if (fits)
                keep_fit(j, points[k], &found[k]);
            else
                keep_nearest(j, points[k], &nearest[k]);
        }
    }
    return CSPMWM_OK;
}

static cspmwm_status fit_beside(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    worker *w = &j->workers[thread];
    for (size_t k = begin; k < end; k++) {
        mwm_fetch_ahead(j->guides.fits, j->left.items + begin, k - begin, end - begin);
        change next;
        next.point = j->left.items[k];
        mwm_found_fit *best = &next.found;
        best->lattice.structure = best->explains = false;
        if (!mwm_follow_guides(&j->guides, next.point, &w->cloud, best)) return CSPMWM_ERROR_MEMORY;
        const bool is_better = j->guides.is_early    ? mwm_is_final(best)
                               : isinf(j->errors[k]) ? best->lattice.structure
                                                     : best->explains && best->error < j->errors[k];
        if (!is_better) continue;
        best->lattice.round = (uint8_t)j->guides.round;
        j->errors[k] = mwm_is_final(best) ? 0 : (float)best->error;
        if (!MWM_PUSH(&w->changes, next)) return CSPMWM_ERROR_MEMORY;
    }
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

static cspmwm_status learn_images(const job *j) {
    const mwm_frame *frame = j->guides.frame;
    for (size_t atom = 0; atom < frame->owned; atom++)
        j->guides.images[atom] = mwm_fit_of(j->guides.fits, atom)->lattice;
    const cspmwm_status status =
        mwm_halo_forward(&frame->halo, j->guides.images, sizeof *j->guides.images);
    for (size_t point = frame->owned; !status && point < j->guides.fits->count; point++)
        j->guides.rounds[point] = round_of(&j->guides.images[point]);
    return status;
}

static void drop_settled(job *j) {
    size_t kept = 0;
    for (size_t k = 0; k < j->left.count; k++) {
        j->left.items[kept] = j->left.items[k];
        j->errors[kept] = j->errors[k];
        kept += j->errors[k] > 0;
    }
    j->left.count = kept;
}

static cspmwm_status take_round(job *j, int round) {
    const int threads = j->guides.frame->threads;
    j->guides.round = round;
    cspmwm_status status = j->guides.images && !j->guides.is_early ? learn_images(j) : CSPMWM_OK;
    if (!status) status = mwm_parallel(threads, j->left.count, PIECE, fit_beside, j);
    if (!status && j->left.count) mwm_parallel(threads, (size_t)threads, 1, make_changes, j);
    drop_settled(j);
    return status;
}

/* An early round settles most atoms beside a vacancy, which spares them a search. */
static cspmwm_status take_rounds(job *j) {
    for (size_t k = 0; k < j->left.count; k++) {
        j->guides.rounds[j->left.items[k]] = MWM_NO_ROUND;
        j->errors[k] = INFINITY;
    }
    j->guides.is_early = true;
    cspmwm_status status = take_round(j, 1);
    j->guides.is_early = false;
    if (!status)
        status = mwm_parallel(j->guides.frame->threads, j->left.count, PIECE, fit_alone, j);
    drop_settled(j);
    for (int round = 1; !status && round <= ROUNDS; round++) status = take_round(j, round);
    return status;
}

/* An atom with no structure keeps as many neighbours as the commonest one has. */
static void trim_bonds(const job *j) {
    for (size_t k = 0; k < j->left.count; k++) {
        mwm_fit *fit = mwm_fit_of(j->guides.fits, j->left.items[k]);
        if (!fit->lattice.structure)
            mwm_start_fit(fit, j->left.items[k], j->guides.commonest->largest_shell,
                          j->guides.fits->width);
    }
}

static cspmwm_status fit_the_rest(job *j) {
    const mwm_frame *frame = j->guides.frame;
    j->workers = mwm_allocate((size_t)frame->threads * sizeof *j->workers);
    if (!j->workers) return CSPMWM_ERROR_MEMORY;
    memset(j->workers, 0, (size_t)frame->threads * sizeof *j->workers);
    if (!frame->wraps)
        j->guides.images = mwm_allocate(j->guides.fits->count * sizeof *j->guides.images);
    j->errors = malloc((j->left.count + 1) * sizeof *j->errors);
    j->guides.rounds = calloc(j->guides.fits->count + 1, 1);
    const cspmwm_status status = j->errors && j->guides.rounds && (frame->wraps || j->guides.images)
                                     ? take_rounds(j)
                                     : CSPMWM_ERROR_MEMORY;
    if (!status) trim_bonds(j);
    for (worker *w = j->workers; w < j->workers + frame->threads; w++) {
        mwm_cloud_release(&w->cloud);
        MWM_CLEAR(&w->changes);
    }
    free(j->workers);
    free(j->guides.images);
    free(j->errors);
    free(j->guides.rounds);
    return status;
}

static cspmwm_status fit_learned(mwm_division *division, mwm_frame *frame, mwm_fits *fits,
                                 uint32_t *origins, mwm_indices *left) {
    fits->offsets = mwm_allocate((fits->count + 1) * sizeof *fits->offsets);
    const cspmwm_status status =
        fits->offsets ? mwm_type_frame(division, frame) : CSPMWM_ERROR_MEMORY;
    return status ? status : mwm_grow_from_seeds(frame, fits, origins, left);
}

/* By the share of the good atoms that are shaken, in a structure and its faults together. Returns
 * whether any structure may have atoms to gain. */
static bool set_looseness(mwm_fits *fits) {
    bool any = false;
    for (int number = 1; number < fits->known->end; number++) {
        const mwm_fit_totals *own = &fits->totals[number],
                             *fault = &fits->totals[fits->known->all[number]->is.fault];
        const double good = own->good + fault->good,
                     heat = mwm_are_enough(fits, good)
                                ? ((own->shaken + fault->shaken) / good - HOT) / (HOTTEST - HOT)
                                : 0;
        fits->looseness[number] = 1 + (LOOSEST - 1) * mwm_min(mwm_max(heat, 0), 1);
        any |= heat > 0 || (number >= CSPMWM_PHASES && own->good > 0);
    }
    return any && fits->imperfect > 0;
}

static cspmwm_status mend(mwm_division *division, mwm_frame *frame, mwm_fits *fits,
                          const mwm_quick_fits *quick) {
    cspmwm_status status = mwm_index_frame(division, frame);
    if (!status) status = mwm_grow_from_good(frame, fits, quick->origins, &fits->is_mended);
    return status || !fits->is_mended
               ? status
               : mwm_open_bonds(frame, quick->structure, quick->origins, fits);
}

cspmwm_status mwm_fit_atoms(mwm_division *division, mwm_frame *frame, mwm_quick_fits *quick,
                            mwm_fits *fits) {
    job j = {.guides = {.frame = frame, .fits = fits, .commonest = quick->structure}};
    cspmwm_status status =
        mwm_agree(&division->processes, mwm_finish_quick_fits(frame, quick, &j.left));
    *fits = quick->fits;
    quick->fits.memory = NULL;
    for (int number = 0; number < MWM_MOST_STRUCTURES; number++) fits->looseness[number] = 1;
    if (!status && (j.left.count || !frame->wraps)) status = mwm_index_frame(division, frame);
    if (!status && fits->known->end > CSPMWM_PHASES && frame->balls.start)
        status = fit_learned(division, frame, fits, quick->origins, &j.left);
    if (!status) status = fit_the_rest(&j);
    MWM_CLEAR(&j.left);
    if (!status) status = mwm_open_bonds(frame, quick->structure, quick->origins, fits);
    if (!status && set_looseness(fits)) status = mend(division, frame, fits, quick);
    mwm_quick_fits_release(quick);
    return status;
}

void mwm_fits_release(mwm_fits *fits) {
    free(fits->memory);
    free(fits->grades);
    free(fits->offsets);
    fits->memory = NULL;
    fits->offsets = NULL;
    fits->grades = fits->clear = fits->inner = fits->calm = NULL;
}
