/* Makes the best matching of an assignment, where few pairs have to change. */
#ifndef MWM_MATCH_REPAIR_H
#define MWM_MATCH_REPAIR_H

#include "dual_kernels.h"

/* False if that takes too many steps. */
bool mwm_repair(const mwm_dual_kernels *kernels, const mwm_weights *weights,
                const mwm_assignment *assignment, mwm_pairing *pairing);

#endif
