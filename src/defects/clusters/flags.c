/* Which atoms are defects, and the scale that the others set. */
#include "flags.h"

#include "domains/divided_csp.h"

#include <stdlib.h>
#include <string.h>

/* Half the mean |r|^2 lies between a crystal's 0 and the d^2 of its mildest defects, whatever the
 * lattice spacing, the strain and the units. */
#define AUTO_FRACTION 0.5
/* Of the nearest-neighbour distance: just past the 1.155 between a bcc vacancy's neighbours. */
#define LINK_FACTOR 1.2
/* Enough for any sublattice or soft potential. What is still short beyond that is a gas. */
#define WIDENING 3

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

enum { CENTERS, SHORT, FLAGGED, SPACING, SOUND, SOUND_SPACING, SUMS };

typedef struct {
    mwm_division *division;
    const mwm_settings *settings;
    const mwm_atoms *atoms;
    double *values, *mean_squares, *spacings;
    double (*sums)[SUMS]; /* of each piece */
    uint8_t *flags;
} job;

static cspmwm_status flag_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_atoms atoms = *j.atoms;
    const uint8_t *roles = j.division->points.roles;
    const double threshold = j.settings->defects.threshold;
    uint32_t centers = 0, short_count = 0, flagged = 0, sound = 0;
    double sum = 0, sound_sum = 0;
    for (size_t atom = begin; atom < end; atom++) {
        const bool flag = roles[atom] & CSPMWM_CENTER &&
                          is_defect(j.values[atom], j.mean_squares[atom], threshold);
        j.flags[atom] = flag;
        if (!mwm_is_center(&atoms, atom)) {
            j.values[atom] = 0;
            continue;
        }
        const double spacing = j.spacings[atom];
        centers++;
        flagged += flag;
        if (isnan(spacing)) {
            short_count++;
            continue;
        }
        sum += spacing;
        sound += !flag;
        sound_sum += spacing * !flag;
    }
    const double sums[SUMS] = {centers, short_count, flagged, sum, sound, sound_sum};
    memcpy(j.sums[begin / MWM_PIECE], sums, sizeof sums);
    return CSPMWM_OK;
}

static void flag_and_add_up(const job *j, mwm_totals *totals) {
    const size_t count = j->atoms->count;
    mwm_parallel(j->division->threads, count, MWM_PIECE, flag_piece, (void *)j);
    double sums[SUMS] = {0};
    for (size_t piece = 0; piece * MWM_PIECE < count; piece++)
        for (int k = 0; k < SUMS; k++) sums[k] += j->sums[piece][k];
    mwm_sum_over(&j->division->processes, sums, SUMS);
    const double spaced = sums[CENTERS] - sums[SHORT],
                 mean = spaced > 0 ? sums[SPACING] / spaced : 0, link = j->settings->defects.link;
    *totals = (mwm_totals){.centers = sums[CENTERS],
                           .short_count = sums[SHORT],
                           .flagged = sums[FLAGGED],
                           .link = isnan(link) ? LINK_FACTOR * mean : link,
                           .spacing = sums[SOUND] > 0 ? sums[SOUND_SPACING] / sums[SOUND] : mean};
}

static cspmwm_status flag_within(const job *j, double cutoff, mwm_totals *totals) {
    cspmwm_options options = j->settings->options;
    options.cutoff = cutoff;
    options.fill = 0;
    options.normalize = false;
    cspmwm_results results = {
        .values = j->values, .mean_square = j->mean_squares, .spacing = j->spacings};
    const cspmwm_status status =
        mwm_csp_of_points(j->division, &options, j->settings->defects.crystal, &results);
    if (status) return status;
    flag_and_add_up(j, totals);
    totals->cutoff = cutoff;
    if (totals->link == 0)
        totals->link = isfinite(cutoff) ? cutoff : mwm_min(results.reach, MWM_LARGEST);
    return CSPMWM_OK;
}

static bool mostly_short(const mwm_totals *totals) {
    return 2 * totals->short_count > totals->centers;
}

cspmwm_status mwm_flag_atoms(mwm_division *division, const mwm_settings *settings,
                             const mwm_atoms *atoms, double *values, uint8_t *flags,
                             mwm_totals *totals) {
    const size_t count = atoms->count;
    double *scratch = mwm_allocate((2 * count + SUMS * (count / MWM_PIECE + 1)) * sizeof *scratch);
    if (!scratch) return CSPMWM_ERROR_MEMORY;
    const job j = {division,
                   settings,
                   atoms,
                   values,
                   scratch,
                   scratch + count,
                   (double (*)[SUMS])(scratch + 2 * count),
                   flags};
    const double cutoff = settings->options.cutoff;
    cspmwm_status status = flag_within(&j, cutoff, totals);
    if (!status && settings->may_widen && isfinite(cutoff) && mostly_short(totals)) {
        status = flag_within(&j, WIDENING * cutoff, totals);
        if (!status && mostly_short(totals)) status = flag_within(&j, cutoff, totals);
    }
    free(scratch);
    return status;
}
