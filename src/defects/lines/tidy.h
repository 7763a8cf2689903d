/* Clears away what is smaller than a core, and closes gaps of that size. */
#ifndef MWM_DEFECTS_TIDY_H
#define MWM_DEFECTS_TIDY_H

#include "network.h"

cspmwm_status mwm_tidy_network(const mwm_network *network, const mwm_cell *cell);

#endif
