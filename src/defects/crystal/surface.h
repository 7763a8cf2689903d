/* Tells whether an atom faces empty space. */
#ifndef MWM_DEFECTS_SURFACE_H
#define MWM_DEFECTS_SURFACE_H

#include "scene.h"

/* In d: the neighbours this near tell on which side the space would lie. */
#define MWM_SIDE_REACH 1.9

/* Whether its shell is uneven enough for a closer look. */
bool mwm_may_face_space(const mwm_scene *scene, size_t atom);
/* For such an atom. around: the hits within MWM_SIDE_REACH. */
bool mwm_faces_space(const mwm_scene *scene, size_t atom, const mwm_array *around);

#endif
