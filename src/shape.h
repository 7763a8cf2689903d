/* What else an atom's neighbour vectors tell, beside the CSP. */
#ifndef MWM_SHAPE_H
#define MWM_SHAPE_H

#include "match/batch.h"

/* Three unit vectors: along the two cheapest matched pairs, then normal to both. */
void mwm_axes(const mwm_batch *batch, int lane, int n, const mwm_pairing *pairing, double axes[9]);

/* The mean distance of the first shell. */
double mwm_spacing(const mwm_batch *batch, int lane, int n);

#endif
