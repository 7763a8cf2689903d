/* Gives each flagged atom the kind that its surroundings show. */
#ifndef MWM_DEFECTS_KINDS_H
#define MWM_DEFECTS_KINDS_H

#include "neighbors/search.h"
#include "scene.h"

/* Sorts the scene's points into its balls, which the caller releases. All of its neighbours must be
 * centres too. flags: of the owned atoms. verdicts: theirs, with circuits but no cores yet. */
cspmwm_status mwm_judge_atoms(mwm_search *search, mwm_scene *scene, const uint8_t *flags,
                              mwm_verdict *verdicts);

#endif
