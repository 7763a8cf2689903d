/* An atom's nearest-neighbour distance. */
#ifndef MWM_CSP_SPACING_H
#define MWM_CSP_SPACING_H

#include "match/batch.h"

/* The mean distance of the first shell. */
double mwm_spacing(const mwm_batch *batch, int lane, int n);

#endif
