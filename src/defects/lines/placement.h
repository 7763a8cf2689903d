/* Places each stretch of line in a grain, or in a boundary. */
#ifndef MWM_DEFECTS_PLACEMENT_H
#define MWM_DEFECTS_PLACEMENT_H

#include "network.h"

/* Sets the network's grains. */
cspmwm_status mwm_place_in_grains(const mwm_network *network);

#endif
