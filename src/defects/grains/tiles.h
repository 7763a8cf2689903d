/* Divides the crystal into regions, none of which is larger than a tile. */
#ifndef MWM_DEFECTS_TILES_H
#define MWM_DEFECTS_TILES_H

#include "blocks.h"

/* Collective. regions: gets the mwm_labelled_regions of the tiles that this process looks after,
 * and one with no atoms for each label of its own. members: it sets those of the owned atoms; only
 * a witness has a label. */
cspmwm_status mwm_divide_crystal(const mwm_division *division, const mwm_scene *scene,
                                 const mwm_packed_quaternion *orientations, double angle,
                                 mwm_array *regions, mwm_membership *members);

#endif
