/* The grains' sizes, centres and orientations. */
#ifndef MWM_DEFECTS_MEASURES_H
#define MWM_DEFECTS_MEASURES_H

#include "numbers.h"

/* Sets the bits of an owned atom's slices. */
void mwm_mark_slices(const mwm_division *division, const mwm_scene *scene, size_t atom,
                     uint64_t slices[3]);

/* Collective. Fills in the table, whose rows have their numbers. The scene's grains must be set.
 * means and slices: of each row, from its witnesses. */
cspmwm_status mwm_measure_grains(const mwm_division *division, const mwm_scene *scene,
                                 const mwm_atoms *atoms, const mwm_quaternion *means,
                                 uint64_t (*slices)[3], cspmwm_grains *table);

#endif
