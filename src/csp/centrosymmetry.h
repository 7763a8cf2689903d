/* From positions to values. */
#ifndef MWM_CSP_CENTROSYMMETRY_H
#define MWM_CSP_CENTROSYMMETRY_H

#include "match/matcher.h"
#include "neighbors/search.h"

/* See cspmwm_crystal_centrosymmetry. */
cspmwm_status mwm_centrosymmetry(mwm_search *search, mwm_matchers *matchers,
                                 const cspmwm_options *options, cspmwm_crystal crystal,
                                 const cspmwm_system *system, cspmwm_results *results);

#endif
