/* Turns atoms with a Burgers circuit into dislocation cores, and shares the line's length among
 * them. */
#ifndef MWM_DEFECTS_CORES_H
#define MWM_DEFECTS_CORES_H

#include "identity.h"

/* identities: one for each point of the scene. Each step sets those of the owned atoms from those
 * around, so the others must be brought up to date before it. */
cspmwm_status mwm_choose_cores(const mwm_scene *scene, mwm_identity *identities);
cspmwm_status mwm_measure_lines(const mwm_scene *scene, mwm_identity *identities);

#endif
