/* Tells whether an atom faces empty space. */
#ifndef MWM_DEFECTS_SURFACE_H
#define MWM_DEFECTS_SURFACE_H

#include "neighbors/candidates.h"
#include "scene.h"

/* around: keeps all points within 1.9 d of the atom, or more. */
bool mwm_faces_space(const mwm_scene *scene, const mwm_local_lattice *local, size_t atom,
                     const mwm_candidates *around);

#endif
