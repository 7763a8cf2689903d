/* A value from the matching that is 0 in hcp, whatever its c/a. */
#ifndef MWM_CSP_HCP_H
#define MWM_CSP_HCP_H

#include "match/pairing.h"

double mwm_hcp_value(const mwm_batch *batch, int lane, const mwm_pairing *pairing);

#endif
