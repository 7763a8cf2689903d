/* Makes a measured motif exactly symmetric. */
#ifndef MWM_LEARNING_SPACE_GROUP_H
#define MWM_LEARNING_SPACE_GROUP_H

#include "motif.h"

/* Averages the cell, the sites and their types over all operations that nearly keep them. The cell
 * loses its orientation. Returns how many those are. */
int mwm_symmetrize(mwm_motif *motif);

#endif
