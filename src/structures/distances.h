/* What follows from the distances between a structure's sites. */
#ifndef MWM_STRUCTURES_DISTANCES_H
#define MWM_STRUCTURES_DISTANCES_H

#include "structure.h"

/* Sets the sites' links and the structure's coordination. False if memory ran out. */
bool mwm_measure_distances(mwm_structure *structure);

#endif
