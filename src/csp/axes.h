/* An atom's three axes, from its cheapest matched pairs. */
#ifndef MWM_CSP_AXES_H
#define MWM_CSP_AXES_H

#include "match/pairing.h"

/* Three unit vectors: along the two cheapest matched pairs, then normal to both. */
void mwm_axes(const mwm_batch *batch, int lane, int n, const mwm_pairing *pairing, double axes[9]);

#endif
