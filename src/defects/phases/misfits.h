/* Tells why atoms do not fit the lattice. Both are collective. */
#ifndef MWM_DEFECTS_MISFITS_H
#define MWM_DEFECTS_MISFITS_H

#include "defects/fits/crystal.h"

/* Whether light atoms fit no site, among heavy ones that form a crystal. The masses must be set. */
bool mwm_needs_solutes(const mwm_crystal *crystal, const mwm_atoms *atoms);

/* Sets whether the atoms repeat as a crystal's do, though hardly any fits the lattice. */
cspmwm_status mwm_find_unknown_structure(const mwm_frame *frame, bool *unknown);

#endif
