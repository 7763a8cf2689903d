/* Tells whether an atom faces empty space. */
#ifndef MWM_DEFECTS_SURFACE_H
#define MWM_DEFECTS_SURFACE_H

#include "scene.h"

/* around: the atoms within about 1.9 d, or more. */
bool mwm_faces_space(const mwm_scene *scene, size_t atom, const mwm_cloud *around);

/* The same, with a search of its own. around: scratch. False if memory ran out. */
bool mwm_check_for_space(const mwm_scene *scene, size_t atom, mwm_cloud *around, bool *faces);

#endif
