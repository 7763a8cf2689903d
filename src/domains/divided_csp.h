/* The CSP of the atoms of all processes. */
#ifndef MWM_DOMAINS_DIVIDED_CSP_H
#define MWM_DOMAINS_DIVIDED_CSP_H

#include "division.h"

/* Collective. As mwm_divided_csp, for the division's points, once it has entered its domain.
 * Afterwards they lie in its territory. */
cspmwm_status mwm_csp_of_points(mwm_division *division, const cspmwm_options *options,
                                cspmwm_crystal crystal, cspmwm_results *results);

#endif
