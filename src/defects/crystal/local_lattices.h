/* Fits the crystal's shell to atoms. */
#ifndef MWM_DEFECTS_LOCAL_LATTICES_H
#define MWM_DEFECTS_LOCAL_LATTICES_H

#include "neighbors/search.h"
#include "scene.h"

/* Sets the scene's local lattices: at least those within MWM_LATTICE_REACH of a flagged atom. */
cspmwm_status mwm_fit_local_lattices(mwm_search *search, const mwm_scene *scene,
                                     const uint8_t *flags);

#endif
