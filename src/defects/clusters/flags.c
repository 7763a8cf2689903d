/* Which atoms are defects, and the scale that the others set. */
#include "flags.h"

#include "domains/divided_csp.h"

#include <stdlib.h>

/* Half the mean |r|^2 lies between a crystal's 0 and the d^2 of its mildest defects, whatever the
 * lattice spacing, the strain and the units. */
#define AUTO_FRACTION 0.5
/* Of the nearest-neighbour distance: just past the 1.155 between a bcc vacancy's neighbours. */
#define LINK_FACTOR 1.2
/* Enough for any sublattice or soft potential. What is still short beyond that is a gas. */
#define WIDENING 3

cspmwm_status cspmwm_flag_defects(size_t count, const double *values, const double *mean_square,
                                  double threshold, uint8_t *defects) {
    if (count && (!values || !mean_square || !defects)) return CSPMWM_ERROR_NULL;
    for (size_t i = 0; i < count; i++) {
        double limit = isnan(threshold) ? AUTO_FRACTION * mean_square[i] : threshold;
        defects[i] = isnan(mean_square[i]) || values[i] > limit;
    }
    return CSPMWM_OK;
}

typedef struct {
    mwm_division *division;
    const mwm_settings *settings;
    const mwm_atoms *atoms;
    double *values, *mean_squares, *spacings;
    uint8_t *flags;
} job;

static void add_up(const job *j, mwm_totals *totals) {
    enum { CENTERS, SHORT, FLAGGED, SPACED, SPACING, SOUND, SOUND_SPACING, SUMS };
    double sums[SUMS] = {0};
    for (size_t atom = 0; atom < j->atoms->count; atom++) {
        if (!mwm_is_center(j->atoms, atom)) {
            j->values[atom] = 0;
            continue;
        }
        sums[CENTERS]++;
        sums[SHORT] += isnan(j->mean_squares[atom]) != 0;
        sums[FLAGGED] += j->flags[atom];
        if (isnan(j->spacings[atom])) continue;
        sums[SPACED]++;
        sums[SPACING] += j->spacings[atom];
        sums[SOUND] += !j->flags[atom];
        sums[SOUND_SPACING] += j->flags[atom] ? 0 : j->spacings[atom];
    }
    mwm_sum_over(&j->division->processes, sums, SUMS);
    const double mean = sums[SPACED] > 0 ? sums[SPACING] / sums[SPACED] : 0,
                 link = j->settings->defects.link;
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
    /* Atoms that are no centres keep these, which make no defect and no spacing. */
    for (size_t atom = 0; atom < j->atoms->count; atom++) {
        j->values[atom] = j->mean_squares[atom] = 0;
        j->spacings[atom] = NAN;
    }
    cspmwm_results results = {
        .values = j->values, .mean_square = j->mean_squares, .spacing = j->spacings};
    const cspmwm_status status =
        mwm_csp_of_points(j->division, &options, j->settings->defects.crystal, &results);
    if (status) return status;
    cspmwm_flag_defects(j->atoms->count, j->values, j->mean_squares, j->settings->defects.threshold,
                        j->flags);
    add_up(j, totals);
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
    double *scratch = malloc((2 * atoms->count + 1) * sizeof *scratch);
    if (!scratch) return CSPMWM_ERROR_MEMORY;
    const job j = {division, settings, atoms, values, scratch, scratch + atoms->count, flags};
    const double cutoff = settings->options.cutoff;
    cspmwm_status status = flag_within(&j, cutoff, totals);
    if (!status && settings->may_widen && isfinite(cutoff) && mostly_short(totals)) {
        status = flag_within(&j, WIDENING * cutoff, totals);
        if (!status && mostly_short(totals)) status = flag_within(&j, cutoff, totals);
    }
    free(scratch);
    return status;
}
