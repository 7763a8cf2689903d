/* Finds the regions of one tile, from the mean orientations in its blocks. */
#ifndef MWM_DEFECTS_BLOCKS_H
#define MWM_DEFECTS_BLOCKS_H

#include "cubes.h"

/* Where a point belongs. A witness first tells the process that looks after its tile its own
 * orientation, and has its block in the place of the region. In a tile, x runs fastest. */
typedef struct {
    int64_t label;                     /* of its region, or 0 */
    mwm_packed_quaternion orientation; /* the mean of its like in its block */
} mwm_membership;

static inline int64_t mwm_tile_of(int64_t label) { return label >> MWM_REGION_BITS; }

static inline int64_t mwm_label_of(int64_t tile, size_t region) {
    return tile << MWM_REGION_BITS | (int64_t)(region + 1);
}

/* Zero-initialise, and then set the first two. */
typedef struct {
    int counts[3];       /* of the blocks in a tile */
    mwm_merging merging; /* with its crystal and angle */
    mwm_array sorted, starts, pieces;
    mwm_array ends; /* of each piece, among the sorted */
    bool any_empty; /* of the blocks */
} mwm_blocks;

/* witnesses: pointers to all of one tile's. Appends its mwm_regions, and gives each witness the
 * label of its own. False if memory ran out. */
bool mwm_find_regions(mwm_blocks *blocks, const mwm_array *witnesses, mwm_array *regions);
void mwm_blocks_release(mwm_blocks *blocks);

#endif
