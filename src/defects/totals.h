/* The last step of a detection. */
#ifndef MWM_DEFECTS_TOTALS_H
#define MWM_DEFECTS_TOTALS_H

#include "clusters/clusters.h"

/* What the steps before have found beside the detection's own parts. Any may be NULL. */
typedef struct {
    const mwm_atoms *atoms;
    const mwm_past *past;
    const uint8_t *kinds;   /* before the clusters were counted; NULL without identification */
    const uint32_t *grains; /* rows, from 1 */
    const uint8_t *doubts;  /* see mwm_mark_uncounted */
} mwm_findings_of_atoms;

/* Collective. Takes over the clusters, gives the atoms their last kinds and grains, and adds up. */
cspmwm_status mwm_add_up(const mwm_division *division, const mwm_findings_of_atoms *of_atoms,
                         mwm_listed_clusters *clusters, mwm_detection *found);

void mwm_detection_free(mwm_detection *d);

#endif
