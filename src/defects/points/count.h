/* Counts the vacancies and interstitials. */
#ifndef MWM_DEFECTS_COUNT_H
#define MWM_DEFECTS_COUNT_H

#include "regions.h"

/* Beside those of a verdict: a point defect could hide beside the atom. */
enum { MWM_IN_DOUBT = 16 };

/* Zero-initialise. */
typedef struct {
    mwm_found_points points; /* whose anchors are owned */
    /* Of the owned atoms: MWM_BESIDE_POINTS and MWM_IN_DOUBT, and in an ordered crystal MWM_REGULAR
     * or MWM_ANTISITE. */
    uint8_t *marks;
} mwm_count;

/* Collective. The evidence needs no IDs. */
cspmwm_status mwm_count_point_defects(mwm_division *division, mwm_evidence evidence,
                                      mwm_count *count);
void mwm_count_release(mwm_count *count);

#endif
