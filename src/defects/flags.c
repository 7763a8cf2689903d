/* Which atoms are defects, and the scale that the others set. */
#include "flags.h"

#include <math.h>

/* Half the mean |r|^2 lies between a crystal's 0 and the d^2 of its mildest defects, whatever the
 * lattice spacing, the strain and the units. */
#define AUTO_FRACTION 0.5

cspmwm_status cspmwm_flag_defects(size_t count, const double *values, const double *mean_square,
                                  double threshold, uint8_t *defects) {
    if (count && (!values || !mean_square || !defects)) return CSPMWM_ERROR_NULL;
    for (size_t i = 0; i < count; i++) {
        double limit = isnan(threshold) ? AUTO_FRACTION * mean_square[i] : threshold;
        defects[i] = isnan(mean_square[i]) || values[i] > limit;
    }
    return CSPMWM_OK;
}

void mwm_add_spacing(double *sums, double spacing, bool flagged) {
    if (isnan(spacing)) return;
    sums[MWM_SPACED]++;
    sums[MWM_SPACING] += spacing;
    sums[MWM_SOUND] += !flagged;
    sums[MWM_SOUND_SPACING] += flagged ? 0 : spacing;
}

double mwm_mean_spacing(const double *sums) {
    return sums[MWM_SPACED] > 0 ? sums[MWM_SPACING] / sums[MWM_SPACED] : 0;
}

double mwm_crystal_spacing(const double *sums) {
    return sums[MWM_SOUND] > 0 ? sums[MWM_SOUND_SPACING] / sums[MWM_SOUND] : mwm_mean_spacing(sums);
}
