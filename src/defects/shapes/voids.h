/* Finds the closed surfaces that have empty space inside, and measures that. */
#ifndef MWM_DEFECTS_VOIDS_H
#define MWM_DEFECTS_VOIDS_H

#include "defects/grains/spreading.h"
#include "defects/results/detection.h"

/* Collective. flags and kinds: of the owned atoms. Sets the detection's voids and their totals. */
cspmwm_status mwm_find_voids(mwm_division *division, const mwm_crystal *crystal,
                             const mwm_grain_map *grains, const uint8_t *flags,
                             const uint8_t *kinds, mwm_detection *found);

#endif
