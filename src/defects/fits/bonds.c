/* The bonds between fits. One is open if each end has the other at a place, their lattices are
 * related, and each then sits on the site that the other expects. */
#include "bonds.h"

#define PARTS_OF_D 0x1p22 /* whole numbers of them add up alike in any order */

void mwm_rename_axes(const mwm_fits *fits, uint32_t point) {
    /* Askew, so that no common orientation lies halfway between two names. */
    static const mwm_quaternion fixed = {{0.9731, 0.1379, 0.0957, 0.1577}};
    mwm_fit *fit = mwm_fit_of(fits, point);
    mwm_local_lattice *lattice = &fit->lattice;
    const mwm_structure *structure = fits->known->all[lattice->structure];
    if (structure->is.kernel && mwm_is_isotropic(structure)) return;
    const mwm_site *site = &structure->sites[lattice->site];
    const mwm_quaternion own = mwm_unpacked(lattice->orientation);
    const int turn = mwm_nearest_place(&structure->symmetry, fixed, own);
    const bool inverts = lattice->inverted ^ (site->renamings[turn][lattice->inverted].site < 0);
    if (!turn && !inverts) return;
    const mwm_renaming *renaming = &site->renamings[turn][inverts];
    lattice->orientation = mwm_packed(mwm_compose(own, structure->symmetry.all[turn]));
    lattice->inverted ^= inverts;
    lattice->site = (uint8_t)renaming->site;
    uint32_t bonds[MWM_MAX_SHELL];
    for (int k = 0; k < site->size; k++) bonds[k] = fit->bonds[k];
    for (int k = 0; k < site->size; k++) fit->bonds[renaming->places[k]] = bonds[k];
}

void mwm_keep_fit(const mwm_frame *frame, const mwm_fits *fits, uint32_t point,
                  const mwm_found_fit *found) {
    mwm_fit *fit = mwm_fit_of(fits, point);
    const int size = mwm_site_of(fits->known, &found->lattice)->size;
    mwm_start_fit(fit, point, size, fits->width);
    fit->lattice = found->lattice;
    for (int k = 0; k < size; k++)
        fit->bonds[k] =
            found->bonds[k] == MWM_NO_POINT ? point : mwm_bonded_point(frame, found->bonds[k]);
    if (fits->offsets) fits->offsets[point] = found->offsets;
    mwm_rename_axes(fits, point);
}

/* symmetry: set to the place of the rotation among the structure's own, or to -1. */
static bool relate(const mwm_structures *known, const mwm_local_lattice *a,
                   const mwm_local_lattice *b, mwm_matrix *operation, int *symmetry) {
    const mwm_structure *structure = known->all[a->structure];
    if (b->structure != a->structure && (!structure->fault || b->structure != structure->is.fault))
        return false;
    const mwm_quaternion to = mwm_unpacked(a->orientation), from = mwm_unpacked(b->orientation);
    const bool is_same = b->structure == a->structure;
    const mwm_rotations *rotations = is_same ? &structure->symmetry : &structure->faults;
    const int place = mwm_nearest_place(rotations, from, to);
    mwm_quaternion turn = rotations->all[place];
    double closeness = fabs(mwm_closeness(mwm_compose(to, turn), from));
    *symmetry = is_same && closeness > MWM_LOW_ANGLE_CLOSENESS ? place : -1;
    if (is_same && *symmetry < 0 && structure->rods.count)
        turn = mwm_nearest_rotation(&structure->rods, from, to, &closeness);
    *operation = mwm_matrix_of(turn, a->inverted == b->inverted ? 1 : -1);
    return closeness > MWM_LOW_ANGLE_CLOSENESS;
}

bool mwm_relate(const mwm_structures *known, const mwm_local_lattice *a, const mwm_local_lattice *b,
                mwm_matrix *operation) {
    return relate(known, a, b, operation, &(int){0});
}

/* The bond that leads back, if the two ends agree on it; else -1. */
static int agree_on(const mwm_fits *fits, uint32_t from, int k) {
    const mwm_fit *a = mwm_fit_of(fits, from), *b = mwm_fit_of(fits, a->bonds[k]);
    const uint32_t ways = mwm_bonds_to(fits, b, from);
    mwm_matrix operation;
    int symmetry = -1;
    if (!ways || !relate(fits->known, &a->lattice, &b->lattice, &operation, &symmetry)) return -1;
    const int back = __builtin_ctz(ways);
    const mwm_place *place = &mwm_site_of(fits->known, &a->lattice)->places[k];
    const mwm_site *there = mwm_site_of(fits->known, &b->lattice);
    double x[3];
    mwm_apply(&operation, there->places[back].vector, x);
    mwm_add_scaled(x, 1, place->vector);
    if (!mwm_are_same(x, (const double[3]){0})) return -1;
    /* Across a fault, or where two meet, the stacking is another. */
    if (symmetry < 0) return back;
    const mwm_site *expected = &fits->known->all[a->lattice.structure]->sites[place->site];
    const bool inverts = a->lattice.inverted != b->lattice.inverted;
    return expected->renamings[symmetry][inverts].site == b->lattice.site ? back : -1;
}

/* The quick case, with a bit for each such bond. Two snug shells with the same axes agree. Within
 * the piece, the earlier end tells the later. */
static inline uint32_t find_aligned(const mwm_fits *fits, const uint32_t *origins, uint32_t point,
                                    const mwm_site *site, uint32_t taken, uint32_t begin,
                                    uint32_t end) {
    const mwm_fit *a = mwm_fit_of(fits, point);
    const uint32_t origin = origins[point];
    uint32_t aligned = 0;
    if (origin >= MWM_IN_PATCH) {
#pragma GCC unroll 14
        for (int k = 0; k < 14; k++) aligned |= (uint32_t)(origins[a->bonds[k]] == origin) << k;
        aligned &= taken;
    }
    uint32_t left = taken & ~aligned;
    for (int k = 0; left && k < fits->width; k += WORDS)
        left &= ~(true_bits((nvec)(load_words(a->bonds + k) - begin < point - begin)) << k);
    for (; left; left &= left - 1) {
        const int k = __builtin_ctz(left), back = site->places[k].back;
        mwm_fit *b = mwm_fit_of(fits, a->bonds[k]);
        const uint32_t is_aligned = mwm_are_aligned(&a->lattice, &b->lattice) &
                                    (b->bonds[back] == point) &
                                    (b->lattice.site == site->places[k].site);
        aligned |= is_aligned << k;
        if (a->bonds[k] - begin < end - begin) b->aligned |= is_aligned << back;
    }
    return aligned;
}

/* Each bond that is not aligned is opened at both ends at once, if it lies within the piece. Any
 * other is judged by each end's thread. */
static uint32_t open_others(const mwm_fits *fits, uint32_t point, uint32_t bonds, size_t begin,
                            size_t end) {
    uint32_t open = 0;
    for (; bonds; bonds &= bonds - 1) {
        const int k = __builtin_ctz(bonds);
        const uint32_t other = mwm_fit_of(fits, point)->bonds[k];
        mwm_fit *b = mwm_fit_of(fits, other);
        if ((other - begin < point - begin) | !b->lattice.structure) continue;
        const int back = agree_on(fits, point, k);
        if (back < 0) continue;
        open |= 1U << k;
        if (other > point && other < end) b->open |= 1U << back;
    }
    return open;
}

/* Of its open bonds, those that lead to its own structure. */
static int count_company(const mwm_fits *fits, const mwm_fit *fit) {
    int company = mwm_count_bits(fit->aligned);
    for (uint32_t left = fit->open & ~fit->aligned; left; left &= left - 1)
        company += mwm_fit_of(fits, fit->bonds[__builtin_ctz(left)])->lattice.structure ==
                   fit->lattice.structure;
    return company;
}

enum { GOOD, INNER, CALM, SHAKEN, SIZE, SUMS };

typedef struct {
    const mwm_fits *fits;
    const uint32_t *origins;
    size_t owned;
    bool is_again;
    int64_t sums[MWM_MOST_STRUCTURES][SUMS];
} job;

static cspmwm_status open_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    job *j = context;
    const mwm_fits fits = *j->fits;
    int64_t sums[MWM_MOST_STRUCTURES][SUMS] = {{0}};
    for (uint32_t point = (uint32_t)begin; point < end; point++) {
        mwm_fit *a = mwm_fit_of(&fits, point);
        const int structure = a->lattice.structure;
        fits.grades[point] = MWM_ALL_LACKING;
        /* What has shown its phase does not lose it when its neighbours are mended. */
        fits.clear[point] = j->is_again && fits.clear[point] == structure ? (uint8_t)structure : 0;
        fits.inner[point] = fits.calm[point] = 0;
        if (!structure) continue;
        const mwm_site *site = mwm_site_of(fits.known, &a->lattice);
        const uint32_t all = (1U << site->size) - 1, taken = j->origins[point] >= MWM_IN_PATCH
                                                                 ? all
                                                                 : mwm_taken_bonds(&fits, point);
        a->aligned |=
            find_aligned(&fits, j->origins, point, site, taken, (uint32_t)begin, (uint32_t)end);
        a->open |= a->aligned;
        int lack = 0;
        if (a->open != all) {
            a->open |= open_others(&fits, point, taken & ~a->open, begin, end);
            lack = (MWM_ALL_LACKING * mwm_count_bits(all & ~a->open) + site->size - 1) / site->size;
        }
        /* A shell can fit by chance, as in a melt. A crystal takes three atoms, if only in one
         * layer. */
        const int company = a->aligned == all ? site->size : count_company(&fits, a);
        if (company < 2) continue;
        const bool is_good = mwm_is_good_grade((unsigned)lack),
                   is_inner = is_good && (a->aligned == all || company == mwm_count_bits(a->open));
        fits.grades[point] = (uint8_t)(structure * MWM_GRADES + lack);
        fits.clear[point] |= (uint8_t)(structure * ((taken == all) & !a->lattice.is_rough));
        fits.inner[point] = (uint8_t)(structure * is_inner);
        /* A learned structure has no better one to hide. */
        fits.calm[point] = is_good & (!a->lattice.is_shaken | (structure >= CSPMWM_PHASES));
        if (point >= j->owned || !is_good) continue;
        sums[structure][GOOD]++;
        sums[structure][INNER] += is_inner;
        sums[structure][CALM] += fits.calm[point];
        sums[structure][SHAKEN] += a->lattice.is_shaken;
        sums[structure][SIZE] += (int64_t)(a->lattice.size * (float)PARTS_OF_D);
    }
    for (int k = SUMS; k < SUMS * fits.known->end; k++)
        __atomic_fetch_add(&j->sums[k / SUMS][k % SUMS], sums[k / SUMS][k % SUMS],
                           __ATOMIC_RELAXED);
    return CSPMWM_OK;
}

static void add_up(const mwm_frame *frame, const mwm_structure *commonest, const job *j,
                   mwm_fits *fits) {
    uint32_t atoms = 0, imperfect = 0;
    const uint8_t perfect = (uint8_t)(commonest->number * MWM_GRADES), *grades = fits->grades;
    for (size_t atom = 0; atom < frame->owned; atom++) {
        atoms += mwm_is_neighbor(frame, atom);
        imperfect += grades[atom] != perfect;
    }
    /* The place of no structure serves for those two. */
    double sums[MWM_MOST_STRUCTURES][SUMS] = {{atoms, imperfect}};
    for (int number = 1; number < fits->known->end; number++)
        for (int k = 0; k < SUMS; k++) sums[number][k] = (double)j->sums[number][k];
    mwm_sum_over(frame->halo.processes, (double *)sums, SUMS * (size_t)fits->known->end);
    fits->atoms = sums[0][0];
    fits->imperfect = sums[0][1];
    for (int k = 1; k < fits->known->end; k++)
        fits->totals[k] =
            (mwm_fit_totals){sums[k][GOOD], sums[k][INNER], sums[k][CALM], sums[k][SHAKEN],
                             sums[k][SIZE] / PARTS_OF_D / mwm_max(sums[k][GOOD], 1)};
}

cspmwm_status mwm_open_bonds(const mwm_frame *frame, const mwm_structure *commonest,
                             const uint32_t *origins, mwm_fits *fits) {
    const bool is_again = fits->grades;
    for (size_t point = 0; is_again && point < fits->count; point++)
        mwm_fit_of(fits, point)->open = mwm_fit_of(fits, point)->aligned = 0;
    if (!is_again) fits->grades = malloc(4 * fits->count + 1);
    if (!fits->grades) return CSPMWM_ERROR_MEMORY;
    fits->clear = fits->grades + fits->count;
    fits->inner = fits->clear + fits->count;
    fits->calm = fits->inner + fits->count;
    job j = {.fits = fits, .origins = origins, .owned = frame->owned, .is_again = is_again};
    mwm_parallel(frame->threads, fits->count, fits->count / (size_t)frame->threads + 1, open_piece,
                 &j);
    add_up(frame, commonest, &j, fits);
    /* That saves a shell's depth of halo. */
    return mwm_forward_bonded(frame, fits->grades, 1);
}
