/* Finds the grains. */
#ifndef MWM_DEFECTS_GRAINS_H
#define MWM_DEFECTS_GRAINS_H

#include "defects/crystal/scene.h"

/* Collective. Sets the scene's grains and borders, and the table but for of_atoms. past may be
 * NULL. given: how many numbers have been given out; it is raised. */
cspmwm_status mwm_find_grains(const mwm_division *division, mwm_scene *scene,
                              const mwm_atoms *atoms, double angle, const mwm_past *past,
                              int64_t *given, mwm_grains *table);

/* Sets the atoms' grains in the table. */
void mwm_label_atoms(const mwm_scene *scene, const mwm_atoms *atoms, const mwm_grains *table);

#endif
