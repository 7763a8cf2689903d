/* Names the flagged atoms that lie in a layer or at a surface. */
#ifndef MWM_DEFECTS_KINDS_H
#define MWM_DEFECTS_KINDS_H

#include "scene.h"

/* Needs the local lattices. kinds: of the owned atoms; CSPMWM_KIND_OTHER for the rest of the
 * flagged ones. */
cspmwm_status mwm_name_layers_and_surfaces(const mwm_scene *scene, const uint8_t *flags,
                                           uint8_t *kinds);

#endif
