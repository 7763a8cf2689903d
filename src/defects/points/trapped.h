/* Finds the solutes that vacancies have trapped. */
#ifndef MWM_DEFECTS_TRAPPED_H
#define MWM_DEFECTS_TRAPPED_H

#include "defects/results/detection.h"
#include "domains/division.h"

/* Collective. Gives each solute that lies at a vacancy of the output, or in a bubble around one, to
 * that one's cluster. */
cspmwm_status mwm_count_trapped(mwm_division *division, const mwm_atoms *atoms, size_t clusters,
                                mwm_detection *output);

#endif
