/* Fits the crystal's shell to atoms. */
#ifndef MWM_DEFECTS_LOCAL_LATTICES_H
#define MWM_DEFECTS_LOCAL_LATTICES_H

#include "scene.h"

/* Collective. Sets the scene's local lattices, and its width and height. */
cspmwm_status mwm_fit_local_lattices(mwm_division *division, mwm_scene *scene);

#endif
