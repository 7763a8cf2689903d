/* Grows crystals, bond by bond. Both are collective, and need the frame's balls. origins: see
 * bonds.h. */
#ifndef MWM_DEFECTS_GROWTH_H
#define MWM_DEFECTS_GROWTH_H

#include "fit.h"

/* Of the learned structures, from seeds among the points that are left. Takes those that they reach
 * off that list. The frame must be typed. */
cspmwm_status mwm_grow_from_seeds(const mwm_frame *frame, const mwm_fits *fits, uint32_t *origins,
                                  mwm_indices *left);
/* Of the learned and the hot structures, from their good atoms into those that are not. Sets
 * whether any process has changed a fit. */
cspmwm_status mwm_grow_from_good(const mwm_frame *frame, const mwm_fits *fits, uint32_t *origins,
                                 bool *changed);

#endif
