/* Tells stacking faults from twins. */
#ifndef MWM_DEFECTS_LAYERS_H
#define MWM_DEFECTS_LAYERS_H

#include "scene.h"

/* Sets the partners. */
void mwm_pair_layers(const mwm_scene *scene);

/* CSPMWM_KIND_STACKING_FAULT, CSPMWM_KIND_TWIN or CSPMWM_KIND_OTHER, for a flagged atom. */
cspmwm_kind mwm_layer_kind(const mwm_scene *scene, size_t atom);

#endif
