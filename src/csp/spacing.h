/* An atom's nearest-neighbour distance. */
#ifndef MWM_CSP_SPACING_H
#define MWM_CSP_SPACING_H

#include "base/batch.h"

/* The mean distance of the first shell. */
void mwm_spacings(const mwm_batch *batch, int n, double spacings[MWM_BATCH]);

#endif
