/* Tells stacking faults from twins. */
#ifndef MWM_DEFECTS_LAYERS_H
#define MWM_DEFECTS_LAYERS_H

#include "scene.h"

/* kinds: of the owned atoms. Those of CSPMWM_KIND_OTHER that lie in a stacking fault or a twin get
 * its name. */
void mwm_name_layers(const mwm_scene *scene, uint8_t *kinds);

#endif
