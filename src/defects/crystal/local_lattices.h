/* Fits the crystal's shell to atoms. */
#ifndef MWM_DEFECTS_LOCAL_LATTICES_H
#define MWM_DEFECTS_LOCAL_LATTICES_H

#include "scene.h"

/* If the CSP of the division's points takes the same neighbours as the fit, lets it leave them in
 * the scene. That must not have been built yet. */
cspmwm_status mwm_log_shells(mwm_division *division, cspmwm_crystal crystal, int n,
                             mwm_scene *scene);

/* Collective. Sets the scene's local lattices, and its width and height. */
cspmwm_status mwm_fit_local_lattices(mwm_division *division, mwm_scene *scene);

#endif
