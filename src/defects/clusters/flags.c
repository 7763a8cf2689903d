/* Which atoms are defects, and the scale that the others set. */
#include "flags.h"

#include "domains/divided_csp.h"

#include <stdlib.h>
#include <string.h>

/* Half the mean |r|^2 lies between a crystal's 0 and the d^2 of its mildest defects, whatever the
 * lattice spacing, the strain and the units. */
#define AUTO_FRACTION 0.5
/* Among 14 neighbours in bcc, the core of a screw measures only 0.25 to 0.35 of the mean |r|^2, as
 * vibration at 300 K can. But that is mostly the atom's own move off the middle of its neighbours.
 * What is left without it stays below this up to 1000 K in iron, and the core loses nothing. */
#define CENTERED_FRACTION 0.2
/* Of the nearest-neighbour distance: just past the 1.155 between a bcc vacancy's neighbours. */
#define LINK_FACTOR 1.2
/* An atom whose neighbours are this many times as far as the closest atom's is vapour, and sets no
 * scale. At a surface they are at most half as far again, and pressure gains less than that. */
#define VAPOUR 3.0

/* Of the neighbours' root mean square distance. It is less than d in a lattice that suits the
 * atoms. In an open structure the nearest are far nearer, and would give too small a scale. */
#define OPEN_SHELL 0.85

static bool is_defect(double value, double mean_square, double threshold) {
    return (isnan(mean_square) != 0) |
           (value > (isnan(threshold) ? AUTO_FRACTION * mean_square : threshold));
}

cspmwm_status cspmwm_flag_defects(size_t count, const double *values, const double *mean_square,
                                  double threshold, uint8_t *defects) {
    if (count && (!values || !mean_square || !defects)) return CSPMWM_ERROR_NULL;
    for (size_t i = 0; i < count; i++) defects[i] = is_defect(values[i], mean_square[i], threshold);
    return CSPMWM_OK;
}

uint8_t mwm_flags_for(double value, double square, double threshold) {
    return (uint8_t)(is_defect(value, square, threshold) * MWM_FLAGGED |
                     is_defect(value, square, NAN) * MWM_HAS_DAMAGE);
}

double mwm_link_for(double spacing, double reach) {
    return LINK_FACTOR * mwm_max(spacing, reach * sqrt(0.75));
}

cspmwm_status mwm_take_atoms(mwm_division *division, const mwm_atoms *atoms) {
    return mwm_points_copy(&division->points, atoms->count, atoms->positions, atoms->roles,
                           division->threads);
}

/* The last three are of the atoms that are condensed, and then come the same of the sound ones. */
enum { CENTERS, SHORT, FLAGGED, DAMAGED, CONDENSED, SPACING, SQUARE, SOUND, SUMS = SOUND + 3 };

typedef struct {
    mwm_division *division;
    const mwm_settings *settings;
    const mwm_atoms *atoms;
    double *values, *mean_squares, *spacings;
    double *off_centers;  /* NULL but for 14 neighbours in bcc */
    double (*sums)[SUMS]; /* of each piece */
    uint8_t *flags;
    double vapour; /* the mean |r|^2 from which an atom is that */
} job;

static cspmwm_status find_closest(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const uint8_t *roles = j.division->points.roles;
    double least = INFINITY;
    for (size_t atom = begin; atom < end; atom++)
        if (roles[atom] & CSPMWM_CENTER && j.mean_squares[atom] < least && j.mean_squares[atom] > 0)
            least = j.mean_squares[atom];
    j.sums[begin / MWM_PIECE][0] = least;
    return CSPMWM_OK;
}

static double find_vapour(const job *j) {
    mwm_parallel(j->division->threads, j->atoms->count, MWM_PIECE, find_closest, (void *)j);
    double negated = -INFINITY;
    for (size_t piece = 0; piece * MWM_PIECE < j->atoms->count; piece++)
        negated = mwm_max(negated, -j->sums[piece][0]);
    mwm_max_over(&j->division->processes, &negated, 1);
    return -VAPOUR * VAPOUR * negated;
}

static bool has_damage(const job *j, size_t atom) {
    const double value = j->values[atom], mean_square = j->mean_squares[atom];
    return j->off_centers ? is_defect(value - j->off_centers[atom], mean_square,
                                      CENTERED_FRACTION * mean_square)
                          : is_defect(value, mean_square, NAN);
}

static cspmwm_status flag_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_atoms atoms = *j.atoms;
    const uint8_t *roles = j.division->points.roles;
    const double threshold = j.settings->threshold;
    uint32_t centers = 0, short_count = 0, flagged = 0, damaged = 0, condensed = 0, sound = 0;
    double sum = 0, sound_sum = 0, squares = 0, sound_squares = 0;
    for (size_t atom = begin; atom < end; atom++) {
        const bool has_value = roles[atom] & CSPMWM_CENTER;
        const bool damage = has_value && has_damage(&j, atom);
        const bool flag = isnan(threshold) || !has_value
                              ? damage
                              : is_defect(j.values[atom], j.mean_squares[atom], threshold);
        j.flags[atom] = (uint8_t)(flag * MWM_FLAGGED | damage * MWM_HAS_DAMAGE);
        damaged += flag | damage;
        if (!mwm_is_center(&atoms, atom)) {
            j.values[atom] = atoms.species.solutes && atoms.species.solutes[atom] ? NAN : 0;
            continue;
        }
        centers++;
        if (!has_value) continue;
        flagged += flag;
        short_count += isnan(j.mean_squares[atom]) != 0;
        if (!(j.mean_squares[atom] < j.vapour)) continue;
        condensed++;
        sum += j.spacings[atom];
        squares += j.mean_squares[atom];
        sound_squares += j.mean_squares[atom] * !damage;
        sound += !damage;
        sound_sum += j.spacings[atom] * !damage;
    }
    const double sums[SUMS] = {centers, short_count, flagged, damaged,   condensed,
                               sum,     squares,     sound,   sound_sum, sound_squares};
    memcpy(j.sums[begin / MWM_PIECE], sums, sizeof sums);
    return CSPMWM_OK;
}

/* reach: the link, where there is no scale to set that by. */
static void flag_and_add_up(const job *j, double reach, mwm_flag_totals *totals) {
    const size_t count = j->atoms->count;
    mwm_parallel(j->division->threads, count, MWM_PIECE, flag_piece, (void *)j);
    double sums[SUMS] = {0};
    for (size_t piece = 0; piece * MWM_PIECE < count; piece++)
        for (int k = 0; k < SUMS; k++) sums[k] += j->sums[piece][k];
    mwm_sum_over(&j->division->processes, sums, SUMS);
    const double mean = sums[CONDENSED] > 0 ? sums[SPACING] / sums[CONDENSED] : NAN,
                 link = j->settings->link;
    const double *typical = sums + (sums[SOUND] > 0 ? SOUND : CONDENSED),
                 spacing = typical[0] > 0 ? typical[1] / typical[0] : NAN;
    *totals =
        (mwm_flag_totals){.centers = sums[CENTERS],
                          .short_count = sums[SHORT],
                          .flagged = sums[FLAGGED],
                          .damaged = sums[DAMAGED],
                          .link = !isnan(link) ? link
                                  : mean > 0   ? LINK_FACTOR * mean
                                               : reach,
                          .spacing = spacing,
                          .scale = mwm_max(OPEN_SHELL * sqrt(typical[2] / typical[0]), spacing)};
}

cspmwm_status mwm_flag_atoms(mwm_division *division, const mwm_settings *settings,
                             cspmwm_crystal lattice, const mwm_atoms *atoms, double *values,
                             uint8_t *flags, mwm_flag_totals *totals) {
    const size_t count = atoms->count;
    cspmwm_options options = settings->options;
    options.normalize = false;
    options.n = mwm_neighbors_in(settings, lattice);
    const bool is_centered = lattice && options.n == 14;
    const size_t numbers = (2 + is_centered) * count;
    double *scratch = mwm_allocate((numbers + SUMS * (count / MWM_PIECE + 1)) * sizeof *scratch);
    if (!scratch) return CSPMWM_ERROR_MEMORY;
    job j = {.division = division,
             .settings = settings,
             .atoms = atoms,
             .values = values,
             .mean_squares = scratch,
             .spacings = scratch + count,
             .off_centers = is_centered ? scratch + 2 * count : NULL,
             .sums = (double (*)[SUMS])(scratch + numbers),
             .flags = flags};
    cspmwm_results results = {.values = values,
                              .mean_square = j.mean_squares,
                              .spacing = j.spacings,
                              .off_center = j.off_centers};
    const cspmwm_status status = mwm_csp_of_points(division, &options, lattice, &results);
    if (!status) {
        j.vapour = find_vapour(&j);
        const double reach = isfinite(options.cutoff) ? options.cutoff : results.reach;
        flag_and_add_up(&j, mwm_min(reach, MWM_LARGEST), totals);
    }
    free(scratch);
    return status;
}
