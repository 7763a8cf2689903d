/* Grows crystals, bond by bond.
 *
 * In each round the atoms that have a lattice offer it to their neighbours, with the site that it
 * has for them. Each takes one offer, and tries it. So a site is known even where its shell could
 * not tell it, and no atom has to search. The images repeat their owners' trials. */
#include "growth.h"

#include "bonds.h"
#include "defects/frame/lots.h"
#include "seeds.h"

#include <stdlib.h>

enum { ROUNDS = 8, TRIES = 3, PIECE = 512 };
/* One atom in so many is a seed, in each of two waves. The first reaches nearly all of a large
 * grain. A small sample has at least so many. */
static const double ATOMS_PER_SEED[] = {256, 24}, FEWEST_SEEDS[] = {8, 64};
#define ON_SITES 0.9 /* of the atoms around a seed */

/* A point's state is the tries that it has left, or this. */
enum { GROWN = UINT8_MAX };

typedef struct {
    _Alignas(MWM_ALIGNMENT) mwm_cloud near;
    mwm_cloud wide;
} worker;

typedef struct {
    const mwm_frame *frame;
    const mwm_fits *fits;
    uint32_t *origins;
    uint8_t *states;
    uint64_t *offers;          /* to each owned atom: a lot, and the guide in the low half; or 0 */
    mwm_local_lattice *trials; /* of each point */
    uint8_t *has_trial;
    mwm_indices guides, tried;
    worker *workers;
    bool insists; /* a guide goes on offering while a neighbour has tries left */
    uint64_t round;
    double grown; /* owned atoms so far */
} job;

static bool is_wanted(const job *j, size_t point) { return j->states[point] - 1U < TRIES; }

/* The highest lot wins. It changes with the round, so that a second try has another guide. */
static cspmwm_status offer_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    for (size_t k = begin; k < end; k++) {
        mwm_fetch_ahead(j.fits, j.guides.items + begin, k - begin, end - begin);
        const uint32_t guide = j.guides.items[k];
        const mwm_fit *fit = mwm_fit_of(j.fits, guide);
        const uint64_t lot = mwm_mixed(mwm_packed_bits(fit->lattice.orientation) + (j.round << 8) +
                                       fit->lattice.site);
        const uint64_t offer =
            (lot >> 33 | (uint64_t)!fit->lattice.is_rough << 31 | 1) << 32 | guide;
        uint32_t wanted = 0;
        for (int m = 0; m < j.fits->width; m++)
            wanted |= (uint32_t)(is_wanted(&j, fit->bonds[m]) & (fit->bonds[m] < j.frame->owned))
                      << m;
        if (!wanted || !j.insists) j.guides.items[k] = MWM_NO_POINT;
        for (; wanted; wanted &= wanted - 1) {
            const uint32_t atom = fit->bonds[__builtin_ctz(wanted)];
            uint64_t old = __atomic_load_n(&j.offers[atom], __ATOMIC_RELAXED);
            if (!old) __atomic_store_n(&j.has_trial[atom], true, __ATOMIC_RELAXED);
            while (offer > old &&
                   !__atomic_compare_exchange_n(&j.offers[atom], &old, offer, true,
                                                __ATOMIC_RELAXED, __ATOMIC_RELAXED)) {
            }
        }
    }
    return CSPMWM_OK;
}

static cspmwm_status take_offers(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    for (size_t atom = begin; (atom = mwm_next_set(j.has_trial, atom, end)) < end; atom++) {
        const mwm_fit *guide = mwm_fit_of(j.fits, (uint32_t)j.offers[atom]);
        const int place = __builtin_ctz(mwm_bonds_to(j.fits, guide, (uint32_t)atom));
        j.trials[atom] = guide->lattice;
        j.trials[atom].site = mwm_site_of(j.fits->known, &guide->lattice)->places[place].site;
        j.offers[atom] = 0;
    }
    return CSPMWM_OK;
}

static bool has_its_types(const job *j, const mwm_found_fit *found) {
    const mwm_structure *structure = j->fits->known->all[found->lattice.structure];
    const mwm_site *site = &structure->sites[found->lattice.site];
    int strangers = 0;
    for (int k = 0; structure->is_compound && k < site->size; k++) {
        if (found->bonds[k] == MWM_NO_POINT) continue;
        const uint16_t type = j->frame->types[found->bonds[k]];
        const int there = site->places[k].site;
        strangers +=
            type != structure->is.basis[there].type && !mwm_is_at_home(structure, there, type);
    }
    return MWM_LACKS_ONE_IN * strangers <= site->size;
}

/* Wide limits must not let one phase swallow the next. */
static bool has_better(const mwm_fits *fits, uint32_t point, const mwm_found_fit *found) {
    if (found->lattice.structure >= CSPMWM_PHASES) return false;
    const uint8_t grade = fits->grades[point];
    return grade / MWM_GRADES != found->lattice.structure &&
           (fits->clear[point] || mwm_is_good_grade(grade));
}

/* A calm shell lies within a smaller ball, which holds half as many atoms. False if memory ran out.
 */
static bool try_lattice(const job *j, uint32_t point, mwm_cloud *near, mwm_found_fit *found) {
    const mwm_local_lattice *trial = &j->trials[point];
    const mwm_structure *structure = j->fits->known->all[trial->structure];
    const mwm_matrix axes = mwm_axes_of(trial);
    const double radii[2] = {(structure->reach + structure->bond / 4) * trial->size,
                             mwm_trial_radius(structure, trial->size)};
    for (int k = trial->is_shaken || trial->is_strained || j->insists ? 1 : 0; k < 2; k++) {
        if (!mwm_ball_cloud(&j->frame->balls, mwm_position(j->frame, point), radii[k], 0, near))
            return false;
        found->lattice.structure = found->explains = false;
        MWM_FOR_ISA(mwm_trial_kernels, j->frame->balls.isa)
            ->try_axes(near, structure, trial->site, &axes, j->fits->looseness[trial->structure],
                       found);
        if (found->lattice.structure && !found->lattice.is_shaken && !found->lattice.is_strained)
            break;
    }
    return true;
}

static cspmwm_status try_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    mwm_cloud *near = &j->workers[thread].near;
    for (size_t k = begin; k < end; k++) {
        mwm_fetch_ahead(j->fits, j->tried.items + begin, k - begin, end - begin);
        const uint32_t point = j->tried.items[k];
        mwm_found_fit found;
        if (!try_lattice(j, point, near, &found)) return CSPMWM_ERROR_MEMORY;
        j->states[point] -= is_wanted(j, point);
        j->has_trial[point] = false;
        if (!found.lattice.structure || !has_its_types(j, &found) ||
            has_better(j->fits, point, &found))
            continue;
        mwm_keep_fit(j->frame, j->fits, point, &found);
        j->origins[point] = MWM_UNFITTED;
        j->states[point] = GROWN;
    }
    return CSPMWM_OK;
}

/* One that strain has made rough may be in another phase, unless all are rough. */
static bool passes_on(const mwm_fits *fits, const mwm_local_lattice *lattice) {
    return !(lattice->is_rough && lattice->is_strained) || fits->looseness[lattice->structure] > 1;
}

static cspmwm_status share_trials(const job *j) {
    if (j->frame->wraps) return CSPMWM_OK;
    for (size_t atom = 0; atom < j->frame->owned; atom++)
        if (!j->has_trial[atom]) j->trials[atom].structure = 0;
    const cspmwm_status status = mwm_halo_forward(&j->frame->halo, j->trials, sizeof *j->trials);
    for (size_t point = j->frame->owned; !status && point < j->fits->count; point++)
        j->has_trial[point] = j->trials[point].structure;
    return status;
}

/* any: whether some process has had one. */
static cspmwm_status make_trials(job *j, bool *any) {
    cspmwm_status status = share_trials(j);
    j->tried.count = status ? 0 : mwm_list_set(j->has_trial, 0, j->fits->count, j->tried.items);
    if (!status) status = mwm_parallel(j->frame->threads, j->tried.count, PIECE, try_piece, j);
    if (status) return status;
    size_t kept = 0;
    for (size_t k = 0; k < j->guides.count; k++)
        if (j->guides.items[k] != MWM_NO_POINT) j->guides.items[kept++] = j->guides.items[k];
    double sums[2] = {0};
    for (const uint32_t *point = j->tried.items; point < j->tried.items + j->tried.count; point++) {
        sums[0] += *point < j->frame->owned;
        if (j->states[*point] != GROWN) continue;
        sums[1] += *point < j->frame->owned;
        if (passes_on(j->fits, &mwm_fit_of(j->fits, *point)->lattice))
            j->guides.items[kept++] = *point;
    }
    j->guides.count = kept;
    mwm_sum_over(j->frame->halo.processes, sums, 2);
    *any = sums[0] > 0;
    j->grown += sums[1];
    return CSPMWM_OK;
}

static cspmwm_status take_rounds(job *j, int rounds) {
    cspmwm_status status = CSPMWM_OK;
    for (bool any = true; !status && any && rounds-- > 0; j->round++) {
        mwm_parallel(j->frame->threads, j->guides.count, PIECE, offer_piece, j);
        mwm_parallel(j->frame->threads, j->frame->owned, (size_t)4 * MWM_PIECE, take_offers, j);
        status = make_trials(j, &any);
    }
    return status;
}

static bool start(job *j) {
    const size_t room = j->fits->count + 1, threads = (size_t)j->frame->threads;
    j->states = calloc(room, 1);
    j->has_trial = calloc(room, 1);
    j->offers = calloc(j->frame->owned + 1, sizeof *j->offers);
    j->trials = calloc(room, sizeof *j->trials);
    j->workers = mwm_allocate(threads * sizeof *j->workers);
    for (size_t thread = 0; j->workers && thread < threads; thread++)
        j->workers[thread] = (worker){{0}, {0}};
    return j->states && j->has_trial && j->offers && j->trials && j->workers &&
           MWM_MAKE_ROOM(&j->guides, 2 * room) && MWM_MAKE_ROOM(&j->tried, room);
}

static void finish(job *j) {
    for (int thread = 0; j->workers && thread < j->frame->threads; thread++) {
        mwm_cloud_release(&j->workers[thread].near);
        mwm_cloud_release(&j->workers[thread].wide);
    }
    void *arrays[] = {j->states, j->has_trial, j->offers, j->trials, j->workers};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
    MWM_CLEAR(&j->guides);
    MWM_CLEAR(&j->tried);
}

/* ---- From seeds ---- */

static bool sow(const job *j, worker *w, uint32_t atom, const mwm_structure *structure) {
    const mwm_frame *frame = j->frame;
    const mwm_seed seed = {structure, structure->learned.unit / frame->spacing,
                           MWM_FOR_ISA(mwm_trial_kernels, frame->balls.isa), frame->types,
                           frame->types[atom]};
    const double *x = mwm_position(frame, atom);
    mwm_ways ways;
    if (!mwm_ball_cloud(&frame->balls, x, mwm_trial_radius(structure, seed.size), 0, &w->near))
        return false;
    mwm_find_ways(&seed, &w->near, &ways);
    if (!ways.count) return true;
    if (!mwm_ball_cloud(&frame->balls, x, MWM_SEED_BALL * structure->is.spacing * seed.size, 0,
                        &w->wide))
        return false;
    const struct mwm_way *way = mwm_best_way(&seed, &ways, &w->wide, ON_SITES);
    if (way) j->trials[atom] = way->lattice;
    j->has_trial[atom] = way != NULL;
    return true;
}

static cspmwm_status sow_piece(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    const mwm_structures *known = j->fits->known;
    for (const uint32_t *atom = j->tried.items + begin; atom < j->tried.items + end; atom++)
        for (int number = CSPMWM_PHASES; number < known->end && !j->has_trial[*atom]; number++)
            if (!sow(j, &j->workers[thread], *atom, known->all[number])) return CSPMWM_ERROR_MEMORY;
    return CSPMWM_OK;
}

static cspmwm_status take_wave(job *j, const mwm_indices *left, int wave) {
    const mwm_division *division = j->frame->division;
    const mwm_lots lots = mwm_lots_of(division, j->frame->atoms);
    const double share =
        mwm_max(1 / ATOMS_PER_SEED[wave], FEWEST_SEEDS[wave] / division->domain.atoms);
    j->tried.count = 0;
    for (const uint32_t *atom = left->items;
         atom < left->items + left->count && *atom < j->frame->owned; atom++)
        if (is_wanted(j, *atom) && mwm_lot_of(&lots, *atom) < share)
            j->tried.items[j->tried.count++] = *atom;
    cspmwm_status status = mwm_parallel(j->frame->threads, j->tried.count, 8, sow_piece, j);
    if (!status) status = make_trials(j, &(bool){false});
    return status ? status : take_rounds(j, ROUNDS);
}

/* It may go on into atoms that have a fit, since each layer of a polytype fits one that is built
 * in. */
cspmwm_status mwm_grow_from_seeds(const mwm_frame *frame, const mwm_fits *fits, uint32_t *origins,
                                  mwm_indices *left) {
    job j = {.frame = frame, .fits = fits, .origins = origins};
    cspmwm_status status = start(&j) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    for (size_t atom = 0; !status && atom < frame->owned; atom++)
        j.states[atom] = mwm_is_neighbor(frame, atom) ? TRIES : 0;
    for (int wave = 0; !status && wave < 2; wave++) status = take_wave(&j, left, wave);
    size_t kept = 0;
    for (size_t k = 0; !status && k < left->count; k++)
        if (j.states[left->items[k]] != GROWN) left->items[kept++] = left->items[k];
    left->count = kept;
    finish(&j);
    return status;
}

/* ---- From good atoms ---- */

static bool may_grow(const mwm_fits *fits, size_t point) {
    const int structure = fits->grades[point] / MWM_GRADES;
    return (structure >= CSPMWM_PHASES || fits->looseness[structure] > 1) &&
           mwm_is_good_grade(fits->grades[point]) && fits->grades[point] % MWM_GRADES &&
           mwm_fit_of(fits, point)->lattice.structure == structure;
}

/* Heat takes atoms off their places, which wider limits give back. */
static bool may_gain(const mwm_fits *fits, uint32_t atom) {
    const uint8_t grade = fits->grades[atom];
    return !mwm_is_good_grade(grade) || (fits->looseness[grade / MWM_GRADES] > 1 &&
                                         grade % MWM_GRADES && mwm_empty_places(fits, atom));
}

cspmwm_status mwm_grow_from_good(const mwm_frame *frame, const mwm_fits *fits, uint32_t *origins,
                                 bool *changed) {
    job j = {.frame = frame, .fits = fits, .origins = origins, .insists = true};
    cspmwm_status status = start(&j) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    for (uint32_t point = 0; !status && point < fits->count; point++) {
        if (may_grow(fits, point)) j.guides.items[j.guides.count++] = point;
        if (point < frame->owned && mwm_is_neighbor(frame, point) && may_gain(fits, point))
            j.states[point] = TRIES;
    }
    if (!status) status = take_rounds(&j, 2 * ROUNDS);
    *changed = j.grown > 0;
    finish(&j);
    return status;
}
