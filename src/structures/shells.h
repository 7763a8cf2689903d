/* Chooses the neighbours that make each site's shell. */
#ifndef MWM_STRUCTURES_SHELLS_H
#define MWM_STRUCTURES_SHELLS_H

#include "structure.h"

/* Sets the sites' positions and places, and the structure's bond, reach, largest shell and strays.
 * CSPMWM_ERROR_CRYSTAL if some site's shell cannot tell an orientation. */
cspmwm_status mwm_choose_shells(mwm_structure *structure);

#endif
