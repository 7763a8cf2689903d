/* Finds the grains. */
#ifndef MWM_DEFECTS_GRAINS_H
#define MWM_DEFECTS_GRAINS_H

#include "spreading.h"

/* Collective. past may be NULL. grains: the table, and the numbers given so far. */
cspmwm_status mwm_find_grains(const mwm_crystal *crystal, const mwm_atoms *atoms, double angle,
                              const mwm_past *past, mwm_grain_map *map, mwm_known_grains *grains);

#endif
