/* Turns a detection into an output's tables. See also cspmwm_host.h. */
#ifndef MWM_DEFECTS_OUTPUT_H
#define MWM_DEFECTS_OUTPUT_H

#include "detection.h"

/* Fills the blank output with each quantity whose need is met: bit k of `met` stands for the
 * mwm_need k. It takes what it can from the detection, which must still be freed. */
cspmwm_status mwm_make_output(mwm_detection *detection, size_t owned, unsigned met,
                              mwm_output *output);

#endif
