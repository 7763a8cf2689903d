/* A patch: a box of the grid's cells whose points lie near the sites of one lattice. */
#ifndef MWM_NEIGHBORS_PATCH_H
#define MWM_NEIGHBORS_PATCH_H

#include "base/buffer.h"
#include "base/matrix.h"
#include "cspmwm.h"

/* Along the grid's rows, across them, and across its layers. Coarse coordinates wrap around after
 * the first. */
enum { MWM_PATCH_LENGTH = 8, MWM_PATCH_WIDTH = 10 };

typedef struct {
    int first[3], end[3];
} mwm_cell_box;

/* The neighbours in a box of cells. Places are in coarse units, from the patch's first corner. */
typedef struct {
    size_t count;
    float *x[3];
    uint32_t *points;
    uint32_t *cells;  /* see mwm_patch_cell */
    uint32_t *slots;  /* of their sites, in the patch's table */
    uint32_t *errors; /* squared distances from those */
    mwm_buffer memory;
} mwm_patch_points;

/* From the patch's first corner. There is a spare cell on each side. */
enum {
    MWM_PATCH_ROW = MWM_PATCH_LENGTH + 2,
    MWM_PATCH_LAYER = MWM_PATCH_ROW * (MWM_PATCH_WIDTH + 2)
};
enum { MWM_PATCH_CELLS = MWM_PATCH_LAYER * (MWM_PATCH_WIDTH + 2) };
static inline int mwm_patch_cell(int i, int j, int k) {
    return i + 1 + (j + 1) * MWM_PATCH_ROW + (k + 1) * MWM_PATCH_LAYER;
}

/* One site to a cell, in coarse units. */
typedef struct {
    double unit;               /* their length */
    mwm_matrix basis, inverse; /* the first has the vectors as its columns */
    double origin[3];
    /* The nearest sites, of which 2 k and 2 k + 1 are opposite. */
    size_t count;
    int steps[CSPMWM_MAX_N][3];
    double vectors[CSPMWM_MAX_N][3];
    double shortest, longest; /* of those */
    double next;              /* no other site is nearer */
} mwm_patch_lattice;

/* From the points around a place. False if they are no such lattice. */
bool mwm_guess_lattice(const mwm_patch_points *around, const double middle[3],
                       mwm_patch_lattice *lattice);
/* Fits it to a sample of points further out. False if it does not hold there. */
bool mwm_widen_lattice(const mwm_patch_points *all, mwm_patch_lattice *lattice);
/* Sets the n nearest sites, and any that are hardly further, as in bcc after the first 8. False if
 * those are too many. */
bool mwm_list_nearest_sites(size_t n, mwm_patch_lattice *lattice);

#endif
