/* The grains' sizes, centres and orientations. */
#ifndef MWM_DEFECTS_MEASURES_H
#define MWM_DEFECTS_MEASURES_H

#include "numbers.h"

/* Adds those of an owned atom. */
void mwm_sample_waves(const mwm_division *division, const mwm_scene *scene, size_t atom,
                      mwm_waves *waves);

/* Collective. Fills in the table, whose rows have their numbers. The scene's grains must be set.
 * means and wholes: for each row, of all its witnesses. */
cspmwm_status mwm_measure_grains(const mwm_division *division, const mwm_scene *scene,
                                 const mwm_atoms *atoms, const mwm_packed_quaternion *orientations,
                                 const mwm_quaternion *means, const mwm_overlap *wholes,
                                 cspmwm_grains *table);

#endif
