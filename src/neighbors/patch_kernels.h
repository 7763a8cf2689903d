/* The loops over a patch's points; compiled once per instruction set. */
#ifndef MWM_NEIGHBORS_PATCH_KERNELS_H
#define MWM_NEIGHBORS_PATCH_KERNELS_H

#include "grid.h"
#include "patch.h"

/* A site's slot in the table is first + strides . site. */
typedef struct {
    double first, strides[3];
} mwm_slots;

typedef struct {
    /* Replaces the points by the neighbours in a box of the patch, whose first cell is given. False
     * if memory ran out. */
    bool (*load)(const mwm_grid *grid, const int corner[3], const mwm_cell_box *box,
                 mwm_patch_points *points);
    /* Sets their slots and errors. */
    void (*seat)(const mwm_patch_lattice *lattice, const mwm_slots *slots,
                 const mwm_patch_points *points);
    /* From each cell's largest error to the furthest that a point of the 27 cells around it lies
     * from its site; infinite outside a box. */
    void (*spread)(const uint32_t errors[MWM_PATCH_CELLS], const mwm_cell_box *box,
                   float strays[MWM_PATCH_CELLS]);
} mwm_patch_kernels;

extern const mwm_patch_kernels MWM_FOR_EACH_ISA(mwm_patch_kernels);

#endif
