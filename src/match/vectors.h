/* From a caller's neighbour vectors to values. */
#ifndef MWM_MATCH_VECTORS_H
#define MWM_MATCH_VECTORS_H

#include "matcher.h"

/* See cspmwm_match. */
cspmwm_status mwm_match_vectors(mwm_matchers *matchers, const cspmwm_options *options, size_t count,
                                const double *vectors, double *values, int32_t *pairs,
                                size_t *bad_atom);

#endif
