/* Makes structures from their definitions, and keeps them by number. */
#ifndef MWM_STRUCTURES_KNOWN_H
#define MWM_STRUCTURES_KNOWN_H

#include "structure.h"

/* Adds the built-in ones, if they are not there yet. */
cspmwm_status mwm_know_built_in(mwm_structures *known);
/* Adds one after those. CSPMWM_ERROR_CRYSTAL if there is no room, or its sites get no shells. */
cspmwm_status mwm_add_structure(mwm_structures *known, const mwm_learned_cell *cell);
/* Leaves those with lower numbers. */
void mwm_forget_structures(mwm_structures *known, int first);
/* Makes the learned ones just these. */
cspmwm_status mwm_recall_structures(mwm_structures *known, const mwm_known_phases *phases);
void mwm_structures_release(mwm_structures *known);

#endif
