/* Gives each atom the value and the flags that it has in its own phase. */
#ifndef MWM_DEFECTS_VALUES_H
#define MWM_DEFECTS_VALUES_H

#include "defects/fits/crystal.h"
#include "defects/results/detection.h"

/* Collective. All have those of the commonest structure so far, or none if that is learned. An atom
 * with no grain and no phase goes by the lattice that was named, if any. grains: of the owned
 * atoms. Changes the detection's values and its totals of flags. */
cspmwm_status mwm_flag_by_phase(mwm_division *division, const mwm_settings *settings,
                                const mwm_crystal *crystal, const uint32_t *grains, uint8_t *flags,
                                mwm_detection *found);

#endif
