/* What cspmwm_analyze hands out. */
#ifndef MWM_DEFECTS_ANALYSIS_H
#define MWM_DEFECTS_ANALYSIS_H

#include "cspmwm_host.h"

struct cspmwm_analysis {
    mwm_output output;
};

#endif
