/* From positions to values. */
#ifndef MWM_CSP_CENTROSYMMETRY_H
#define MWM_CSP_CENTROSYMMETRY_H

#include "match/matcher.h"
#include "neighbors/search.h"

/* Where to leave the numbers of each centre's n neighbours, to save a second search. A centre that
 * is short gets UINT32_MAX in its first place. */
typedef struct {
    uint32_t *first; /* NULL: nowhere */
    size_t stride;   /* in words, from one centre's to the next */
} mwm_shell_log;

/* See cspmwm_crystal_centrosymmetry. */
cspmwm_status mwm_centrosymmetry(mwm_search *search, mwm_matchers *matchers,
                                 const cspmwm_options *options, cspmwm_crystal crystal,
                                 const cspmwm_system *system, mwm_shell_log log,
                                 cspmwm_results *results);

#endif
