/* Finds the solutes that vacancies have trapped. */
#ifndef MWM_DEFECTS_TRAPPED_H
#define MWM_DEFECTS_TRAPPED_H

#include "defects/results/detection.h"
#include "domains/division.h"

/* Collective. Gives each solute that lies at one of the vacancies, or in a bubble around one, to
 * that one's cluster. */
cspmwm_status mwm_count_trapped(mwm_division *division, const mwm_atoms *atoms, double spacing,
                                const mwm_point_defects *points, size_t clusters,
                                mwm_trapped *trapped);

#endif
