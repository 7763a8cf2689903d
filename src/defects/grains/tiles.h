/* Divides the crystal into subgrains, none of which is larger than a tile. */
#ifndef MWM_DEFECTS_TILES_H
#define MWM_DEFECTS_TILES_H

#include "blocks.h"

/* Collective. subgrains: gets those of the tiles that this process looks after, and one with no
 * atoms for each label of its own. members: it sets those of the owned atoms; only an interior one
 * has a label. merging: with only its structures and angle. */
cspmwm_status mwm_divide_crystal(const mwm_frame *frame, const mwm_packed_quaternion *orientations,
                                 const mwm_merging *merging, mwm_labelled_subgrains *subgrains,
                                 mwm_membership *members);

#endif
