/* The pipeline for a caller that holds the system whole. */
#ifndef MWM_DEFECTS_WHOLE_H
#define MWM_DEFECTS_WHOLE_H

#include "domains/division.h"

/* See cspmwm_analyze. The division is a new one, of one process. *output must be blank. */
cspmwm_status mwm_detect_in_whole(mwm_division *division, const cspmwm_analysis_options *wanted,
                                  const cspmwm_system *system, mwm_output *output);

/* See cspmwm_find_phases. */
cspmwm_status mwm_phases_of_whole(mwm_division *division, const cspmwm_options *options,
                                  const cspmwm_system *system, uint8_t *phases);

#endif
