/* Divides the crystal into regions, none of which is larger than a tile. */
#ifndef MWM_DEFECTS_TILES_H
#define MWM_DEFECTS_TILES_H

#include "merging.h"

/* Where a point belongs. */
typedef struct {
    uint32_t label;                    /* its region, from 1; or 0 */
    mwm_packed_quaternion orientation; /* of its block */
} mwm_membership;

/* Collective. Gives every process all mwm_regions, in one order. members: for each owned atom, and
 * zero; those of the witnesses are set. */
cspmwm_status mwm_divide_crystal(const mwm_division *division, const mwm_scene *scene,
                                 const mwm_packed_quaternion *orientations, double angle,
                                 mwm_array *regions, mwm_membership *members);

#endif
