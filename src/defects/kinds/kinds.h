/* What the surroundings of a flagged atom show it to be. */
#ifndef MWM_DEFECTS_KINDS_H
#define MWM_DEFECTS_KINDS_H

#include "defects/fits/crystal.h"

/* Makes a cspmwm_kind for each owned atom: a stacking fault, a twin, a surface or other if it has
 * any flag, and else the crystal. The caller frees them. */
cspmwm_status mwm_name_planar_defects(const mwm_crystal *crystal, const uint8_t *flags,
                                      uint8_t **kinds);

/* Makes the same with the atoms in the cores of lines, and with any that were flagged later, as
 * other. planar and lines may be NULL. NULL if memory ran out. */
uint8_t *mwm_combine_kinds(size_t owned, const uint8_t *flags, const uint8_t *planar,
                           const uint32_t *lines);

#endif
