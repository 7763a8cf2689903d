/* Finds the regions of one tile, from the mean orientations in its blocks. */
#ifndef MWM_DEFECTS_BLOCKS_H
#define MWM_DEFECTS_BLOCKS_H

#include "merging.h"

/* What a witness tells the process that looks after its tile. */
typedef struct {
    uint64_t tile;
    mwm_packed_quaternion orientation; /* on the way back, the mean of its like in its block */
    uint16_t block;                    /* x runs fastest */
    uint16_t spot;                     /* in that, which orders the atoms on any process alike */
    uint32_t region;                   /* on the way back */
} mwm_witness;

/* Zero-initialise, and then set the first two. */
typedef struct {
    int counts[3];       /* of the blocks in a tile */
    mwm_merging merging; /* with its crystal and angle */
    mwm_array sorted, starts, pieces;
    bool any_empty; /* of the blocks */
} mwm_blocks;

/* witnesses: pointers to all of one tile's. Appends its mwm_regions, and gives each witness the
 * place of its own among them. False if memory ran out. */
bool mwm_find_regions(mwm_blocks *blocks, const mwm_array *witnesses, mwm_array *regions);
void mwm_blocks_release(mwm_blocks *blocks);

#endif
