/* Tells whether an atom faces empty space. */
#ifndef MWM_DEFECTS_SURFACE_H
#define MWM_DEFECTS_SURFACE_H

#include "scene.h"

/* hits: scratch. *faces is unspecified after an error. */
cspmwm_status mwm_faces_space(const mwm_scene *scene, const mwm_local_lattice *local, size_t atom,
                              mwm_array *hits, bool *faces);

#endif
