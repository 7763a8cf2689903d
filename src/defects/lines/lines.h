/* Finds the dislocations. Both functions are collective. */
#ifndef MWM_DEFECTS_LINES_H
#define MWM_DEFECTS_LINES_H

#include "defects/clusters/cluster_sum.h"
#include "identity.h"

/* Needs the kinds of the owned atoms, and renames those of cores. identities: a place for each
 * point of the scene. status: this process's so far, on which all agree here. */
cspmwm_status mwm_find_lines(mwm_division *division, const mwm_scene *scene, uint8_t *kinds,
                             mwm_identity *identities, cspmwm_status status);

/* Gives each cluster the Burgers vector that has the most length in it. */
cspmwm_status mwm_name_burgers_vectors(const mwm_division *division, const mwm_scene *scene,
                                       const mwm_identity *identities, const int64_t *rows,
                                       mwm_array *table);

#endif
