/* Finds the subgrains of one tile, from the mean orientations in its blocks. */
#ifndef MWM_DEFECTS_BLOCKS_H
#define MWM_DEFECTS_BLOCKS_H

#include "cubes.h"

/* Where a point belongs. An interior atom first tells the process that looks after its tile its own
 * orientation, and has its block in the place of the subgrain. In a tile, x runs fastest. */
typedef struct {
    int64_t label;                     /* of its subgrain, or 0 */
    mwm_packed_quaternion orientation; /* the mean of its like in its block */
    float size;                        /* these two are of its own fit */
    uint8_t structure;
} mwm_membership;

static inline int64_t mwm_tile_of(int64_t label) { return label >> MWM_SUBGRAIN_BITS; }

static inline int64_t mwm_label_of(int64_t tile, size_t subgrain) {
    return tile << MWM_SUBGRAIN_BITS | (int64_t)(subgrain + 1);
}

typedef MWM_ARRAY(mwm_membership *) mwm_memberships;

/* Zero-initialise, and then set the first two. */
typedef struct {
    int counts[3];       /* of the blocks in a tile */
    mwm_merging merging; /* with its structures and angle; its subgrains are the blocks' parts */
    mwm_memberships sorted;
    mwm_indices starts;
    mwm_indices ends; /* of each part, among the sorted */
    bool any_empty;   /* of the blocks */
} mwm_blocks;

/* interior: all such atoms of one tile. Appends its subgrains, and gives each atom the label of its
 * own. False if memory ran out. */
bool mwm_find_subgrains(mwm_blocks *blocks, const mwm_memberships *interior,
                        mwm_subgrains *subgrains);
void mwm_blocks_release(mwm_blocks *blocks);

#endif
