/* A detection's arrays and totals, from its start to its end. */
#ifndef MWM_DEFECTS_TOTALS_H
#define MWM_DEFECTS_TOTALS_H

#include "domains/division.h"
#include "results/detection.h"

/* Make the per-atom arrays of an empty one, with no atom flagged: first those for the flags, and
 * later the others. The rows are left to be set. */
cspmwm_status mwm_detection_start(mwm_detection *found, size_t owned, bool identifies);
cspmwm_status mwm_detection_widen(mwm_detection *found, size_t owned, bool identifies);

/* Collective. Takes over the table of clusters, gives the atoms their last kinds, and adds up. */
cspmwm_status mwm_detection_finish(mwm_detection *found, const mwm_division *division,
                                   const mwm_atoms *atoms, const mwm_past *past,
                                   double atomic_volume, mwm_array *table);

void mwm_detection_free(mwm_detection *found);

#endif
