/* From positions to values. */
#ifndef MWM_CSP_CENTROSYMMETRY_H
#define MWM_CSP_CENTROSYMMETRY_H

#include "cspmwm_host.h"
#include "match/matcher.h"
#include "neighbors/search.h"

/* Who else is to see each centre's neighbours, to save a second search. Zero is nobody. */
typedef struct {
    mwm_found found;
    mwm_found_batch found_batch;
    void *context;
} mwm_shell_log;

/* See cspmwm_crystal_centrosymmetry. */
cspmwm_status mwm_centrosymmetry(mwm_search *search, mwm_matchers *matchers,
                                 const cspmwm_options *options, cspmwm_crystal crystal,
                                 const cspmwm_system *system, mwm_shell_log log,
                                 cspmwm_results *results);

#endif
