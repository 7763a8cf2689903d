/* Tells whether the atoms fit another lattice far better than the given one. */
#ifndef MWM_DEFECTS_LIKELIER_H
#define MWM_DEFECTS_LIKELIER_H

#include "defects/fits/fit.h"

/* That lattice, or none. */
cspmwm_crystal mwm_likelier_by_fits(const mwm_fits *fits, int given);

/* Collective. The same without fits, from a sample of the centres among the division's points. */
cspmwm_status mwm_find_likelier(mwm_division *division, const mwm_atoms *atoms, int given,
                                double spacing, cspmwm_crystal *likelier);

#endif
