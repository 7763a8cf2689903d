/* Which tile and block each interior atom lies in; compiled once per instruction set. */
#ifndef MWM_DEFECTS_TILE_KERNELS_H
#define MWM_DEFECTS_TILE_KERNELS_H

#include "blocks.h"
#include "defects/frame/mesh.h"

typedef struct {
    /* For some owned atoms. blocks: in a tile, along each of its edges. */
    void (*place)(const mwm_frame *frame, const mwm_mesh *tiles, const int blocks[3], size_t begin,
                  size_t end, const mwm_packed_quaternion *orientations, mwm_membership *interior);
} mwm_tile_kernels;

extern const mwm_tile_kernels MWM_FOR_EACH_ISA(mwm_tile_kernels);

#endif
