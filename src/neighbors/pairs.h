/* All pairs within a cutoff. */
#ifndef MWM_NEIGHBORS_PAIRS_H
#define MWM_NEIGHBORS_PAIRS_H

#include "search.h"

/* See cspmwm_pairs_within. *pairs must be empty. */
cspmwm_status mwm_pairs_within(mwm_search *search, const cspmwm_options *options,
                               const cspmwm_system *system, cspmwm_pairs *pairs);

#endif
