/* The pipeline for a caller that holds the system whole. */
#ifndef MWM_DEFECTS_WHOLE_H
#define MWM_DEFECTS_WHOLE_H

#include "domains/division.h"

/* See cspmwm_analyze. *output must be blank. */
cspmwm_status mwm_detect_in_whole(mwm_search *search, mwm_matchers *matchers,
                                  const cspmwm_analysis_options *wanted,
                                  const cspmwm_system *system, mwm_output *output);

#endif
