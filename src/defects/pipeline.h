/* The steps from positions to named, counted and followed defects. */
#ifndef MWM_DEFECTS_PIPELINE_H
#define MWM_DEFECTS_PIPELINE_H

#include "domains/division.h"

/* See mwm_detect. The division has entered its domain. */
cspmwm_status mwm_run_pipeline(mwm_division *division, const mwm_settings *settings,
                               const mwm_atoms *atoms, const mwm_past *past, mwm_output *output);

#endif
