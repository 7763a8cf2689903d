/* All the steps from positions to named and counted defects, for a system held whole. */
#ifndef MWM_DEFECTS_FIND_H
#define MWM_DEFECTS_FIND_H

#include "csp/centrosymmetry.h"

/* See cspmwm_find_defects. *defects must be empty. */
cspmwm_status mwm_find_defects(mwm_search *search, mwm_matchers *matchers,
                               const cspmwm_options *options,
                               const cspmwm_defect_options *defect_options,
                               const cspmwm_system *system, cspmwm_defects *defects);

#endif
