/* Tells stacking faults from twins. */
#ifndef MWM_DEFECTS_LAYERS_H
#define MWM_DEFECTS_LAYERS_H

#include "defects/fits/crystal.h"

/* What lies beside the layer of each point of mwm_bonded that is in a fault. NULL if memory ran
 * out; the caller frees it. */
uint8_t *mwm_find_stackings(const mwm_crystal *crystal);

/* Of a good atom in a fault: CSPMWM_KIND_STACKING_FAULT or CSPMWM_KIND_TWIN. */
cspmwm_kind mwm_kind_of_layer(const mwm_crystal *crystal, const uint8_t *stackings, uint32_t atom);

/* Whether an atom lies in a fault or a twin. */
bool mwm_is_in_layer(const mwm_crystal *crystal, uint32_t atom);

#endif
