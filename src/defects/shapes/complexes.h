/* Joins the point defects into complexes, and gives each its shape. */
#ifndef MWM_DEFECTS_COMPLEXES_H
#define MWM_DEFECTS_COMPLEXES_H

#include "defects/frame/frame.h"
#include "defects/results/detection.h"

/* From the detection's points, lines and grains, which all processes have. Sets each point's
 * complex too. */
cspmwm_status mwm_list_complexes(const mwm_frame *frame, mwm_detection *found);

#endif
