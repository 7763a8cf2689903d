/* Learns the structures of the atoms that repeat, but fit none that is known. */
#ifndef MWM_DEFECTS_LESSONS_H
#define MWM_DEFECTS_LESSONS_H

#include "defects/fits/fit.h"

/* Whether so many atoms are unexplained that they could hold a crystal. */
bool mwm_has_unexplained(const mwm_fits *fits);

/* Collective. Adds what it learns to the division's structures. fits: NULL if there are none yet;
 * it then takes only a quick look. has_failed: set if the atoms repeat, but could be given no
 * structure. */
cspmwm_status mwm_learn_structures(mwm_division *division, mwm_frame *frame, const mwm_fits *fits,
                                   bool *has_failed);

#endif
