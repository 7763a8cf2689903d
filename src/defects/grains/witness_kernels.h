/* The orientations of the witnesses; compiled once per instruction set. */
#ifndef MWM_DEFECTS_WITNESS_KERNELS_H
#define MWM_DEFECTS_WITNESS_KERNELS_H

#include "blocks.h"
#include "defects/crystal/mesh.h"

typedef struct {
    /* Sets those of some owned atoms. */
    void (*orient)(const mwm_scene *scene, size_t begin, size_t end,
                   mwm_packed_quaternion *orientations);
    /* Sets the witnesses of some owned atoms. blocks: in a tile, along each of its edges. */
    void (*place)(const mwm_scene *scene, const mwm_mesh *tiles, const int blocks[3], size_t begin,
                  size_t end, const mwm_packed_quaternion *orientations, mwm_membership *witnesses);
} mwm_witness_kernels;

extern const mwm_witness_kernels MWM_FOR_EACH_ISA(mwm_witness_kernels);

#endif
