/* The orientations of the witnesses; compiled once per instruction set. */
#ifndef MWM_DEFECTS_WITNESS_KERNELS_H
#define MWM_DEFECTS_WITNESS_KERNELS_H

#include "orientation.h"

typedef struct {
    /* Sets those of some owned atoms. */
    void (*orient)(const mwm_scene *scene, size_t begin, size_t end,
                   mwm_packed_quaternion *orientations);
} mwm_witness_kernels;

extern const mwm_witness_kernels MWM_FOR_EACH_ISA(mwm_witness_kernels);

#endif
