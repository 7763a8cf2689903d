/* Gives each atom a phase, whichever lattice was named. */
#ifndef MWM_DEFECTS_PHASES_H
#define MWM_DEFECTS_PHASES_H

#include "defects/fits/crystal.h"
#include "defects/results/detection.h"

/* Collective. The fits may be empty. */
cspmwm_status mwm_find_phases(const mwm_processes *processes, const mwm_fits *fits,
                              const mwm_atoms *atoms, mwm_phases *phases);
/* Makes their table. */
cspmwm_status mwm_list_phases(const mwm_crystal *crystal, const mwm_grains *grains,
                              mwm_phases *phases);

#endif
