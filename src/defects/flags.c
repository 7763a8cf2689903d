/* Which atoms are defects. */
#include "cspmwm.h"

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
