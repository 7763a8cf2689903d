/* The CSP of the few atoms whose neighbours lie beyond the halo. */
#ifndef MWM_DOMAINS_LONE_ATOMS_H
#define MWM_DOMAINS_LONE_ATOMS_H

#include "division.h"

/* Collective, but its status is this process's own. Evaluates the owned centres whose value is NAN.
 * Each asks the processes within the cutoff for their nearest atoms. Sets the count of short ones,
 * and adds to that of the tied ones and to the reach. */
cspmwm_status mwm_csp_of_lone_atoms(mwm_division *division, const cspmwm_options *options,
                                    cspmwm_crystal crystal, cspmwm_results *results);

#endif
