/* Tells whether light atoms are why others fit no lattice. */
#ifndef MWM_DEFECTS_MISFITS_H
#define MWM_DEFECTS_MISFITS_H

#include "defects/fits/crystal.h"

/* Collective. Whether light atoms fit no site, among heavy ones that form a crystal. The masses
 * must be set. */
bool mwm_needs_solutes(const mwm_crystal *crystal, const mwm_atoms *atoms);

#endif
