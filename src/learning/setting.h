/* Gives a symmetric motif the axes and the cell that crystallographers would. */
#ifndef MWM_LEARNING_SETTING_H
#define MWM_LEARNING_SETTING_H

#include "motif.h"

/* spacing: the real length of the motif's unit. x comes to lie along a, and y in the plane of a and
 * b. The axis of a tetragonal, trigonal or hexagonal one is c, and that of a monoclinic one b. */
void mwm_set_cell(const mwm_motif *motif, double spacing, mwm_learned_cell *cell);

#endif
