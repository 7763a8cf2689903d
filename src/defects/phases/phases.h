/* Gives each atom a phase, whichever lattice was named. */
#ifndef MWM_DEFECTS_PHASES_H
#define MWM_DEFECTS_PHASES_H

#include "defects/crystal/scene.h"
#include "defects/results/detection.h"

/* Collective. Sets the output's phases and their totals. The scene may be empty. */
cspmwm_status mwm_find_phases(const mwm_division *division, const mwm_scene *scene,
                              const mwm_atoms *atoms, mwm_detection *output);

/* See cspmwm_find_phases. */
cspmwm_status mwm_phases_of_whole(mwm_search *search, const cspmwm_options *options,
                                  const cspmwm_system *system, uint8_t *phases);

#endif
