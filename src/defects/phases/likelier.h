/* Tells whether the atoms fit another lattice far better than the given one. */
#ifndef MWM_DEFECTS_LIKELIER_H
#define MWM_DEFECTS_LIKELIER_H

#include "domains/division.h"
#include "neighbors/balls.h"

/* Collective. Tries each crystal on a sample of the centres, among the division's points.
 * known: the balls of those with their images, or NULL. likelier: that crystal, or none. */
cspmwm_status mwm_find_likelier(mwm_division *division, const mwm_balls *known,
                                const mwm_atoms *atoms, cspmwm_crystal given, double spacing,
                                cspmwm_crystal *likelier);

#endif
