/* Loops over all points, compiled once per instruction set. */
#ifndef MWM_NEIGHBORS_POINT_KERNELS_H
#define MWM_NEIGHBORS_POINT_KERNELS_H

#include "base/cell.h"
#include "base/isa.h"

#include <stddef.h>

/* Coarse coordinates are 16 bits wide and wrap around; a cell is 2^MWM_CELL_BITS of their units. */
enum { MWM_CELL_BITS = 13 };
/* In the spare half of z: puts a point beyond any radius. */
#define MWM_FAR 0x40000000U

/* From positions to cells. */
typedef struct {
    double per_unit; /* coarse units in one of length */
    mwm_box limits;  /* in those units; points beyond are taken to lie on them */
    uint32_t stride[3], mask;
} mwm_layout;

/* Per point. */
typedef struct {
    uint32_t *xy, *z; /* coarse coordinates */
    uint32_t *label;  /* its bucket, or its number */
} mwm_coarse_points;

enum { MWM_MARKS = 64 };

/* The different intervals of some boxes on one axis. In a grid of processes there are only three.
 */
typedef struct {
    int count;
    double low[MWM_MARKS], high[MWM_MARKS];
    uint64_t boxes[MWM_MARKS]; /* a bit for each that has this one */
} mwm_intervals;

typedef struct {
    /* Widens a box to hold the points. False if one is not finite. */
    bool (*enclose)(const double *positions, size_t count, mwm_box *box);
    /* Sets a byte for each point: the sides of a box, in cell coordinates, that it lies on or
     * beyond. Bit 2 d is the low side on axis d, and the next bit the high one. */
    void (*mark_sides)(const mwm_cell *cell, const mwm_box *box, const double *positions,
                       size_t count, uint8_t *sides);
    /* Sets for each point the bits of the boxes that hold it. Rounds the count up to a vector's
     * worth. */
    void (*mark_boxes)(const mwm_cell *cell, const mwm_intervals axes[3], const double *positions,
                       size_t count, uint64_t *marks);
    /* Labels each point with its bucket. Those with the MWM_FAR bit in their id become far. */
    void (*locate)(const mwm_layout *layout, const double *positions, const uint32_t *ids,
                   size_t count, mwm_coarse_points out);
} mwm_point_kernels;

extern const mwm_point_kernels MWM_FOR_EACH_ISA(mwm_point_kernels);

#endif
