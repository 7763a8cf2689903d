/* Seats an atom from its neighbours alone, if it lacks one and all else is in place; compiled once
 * per instruction set. */
#ifndef MWM_DEFECTS_GAP_KERNELS_H
#define MWM_DEFECTS_GAP_KERNELS_H

#include "defects/crystal/scene.h"

enum { MWM_MOST_BESIDE = 8 };

/* What such an atom knows. Lengths are in d. */
typedef struct {
    uint32_t atom;
    uint8_t place; /* in the shell, that is empty */
    uint8_t beside_count;
    uint8_t bordering;                /* a bit for each of those that lies next to the same gap */
    uint32_t beside[MWM_MOST_BESIDE]; /* its neighbours that are off the lattice */
    float offset[3], map[3][3];       /* as in a seat and a frame */
} mwm_gap;

typedef struct {
    /* Appends the mwm_gaps of some owned atoms, in their order. adjacent: in d, the distance below
     * which atoms are neighbours. False if memory ran out. */
    bool (*find)(const mwm_scene *scene, double adjacent, const uint32_t *atoms, size_t count,
                 mwm_array *gaps);
} mwm_gap_kernels;

extern const mwm_gap_kernels MWM_FOR_EACH_ISA(mwm_gap_kernels);

#endif
