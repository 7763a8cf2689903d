/* Counts the vacancies and interstitials in each region of atoms in doubt that a crystal encloses.
 */
#ifndef MWM_DEFECTS_REGIONS_H
#define MWM_DEFECTS_REGIONS_H

#include "defects/results/detection.h"
#include "local_count.h"

/* Collective. Appends this process's mwm_claims. Atoms are no longer in doubt if their region's
 * count is exact. defects: with their kinds and rows. */
cspmwm_status mwm_count_in_regions(mwm_division *division, const mwm_scene *scene,
                                   const mwm_atoms *atoms, const mwm_found_defects *defects,
                                   mwm_local_count *count, mwm_array *claims);

#endif
