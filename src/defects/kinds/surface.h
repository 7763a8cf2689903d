/* Tells whether an atom faces empty space. */
#ifndef MWM_DEFECTS_SURFACE_H
#define MWM_DEFECTS_SURFACE_H

#include "defects/fits/crystal.h"

/* around: scratch. False if memory ran out. */
bool mwm_check_for_space(const mwm_crystal *crystal, uint32_t atom, mwm_cloud *around, bool *faces);

#endif
