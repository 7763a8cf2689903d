/* Checks a system, and finds the boxes around its neighbours and its pending centres. */
#ifndef MWM_NEIGHBORS_BOUNDS_H
#define MWM_NEIGHBORS_BOUNDS_H

#include "base/array.h"
#include "point_kernels.h"

enum { MWM_PIECE = 2048 }; /* atoms that a thread takes at a time */

typedef struct {
    mwm_box box; /* in wrapped cell coordinates */
    size_t count;
} mwm_extent;

/* Zero-initialise, then set the first. */
typedef struct {
    const mwm_point_kernels *kernels;
    mwm_cell cell;
    mwm_box all; /* Cartesian, around the atoms as given */
    mwm_extent pending, neighbors;
    double rounding;      /* a bound on the error of a wrapped position */
    bool any_hidden;      /* some atom is no neighbour */
    bool has_outliers;    /* some lie far outside, and the grid is to leave them out */
    size_t bad_atom;      /* after CSPMWM_ERROR_NONFINITE */
    uint8_t *is_pending;  /* per atom: a centre whose neighbours are still to be found */
    mwm_indices outliers; /* pending centres that are set aside, and not marked so */
    mwm_buffer pending_memory, piece_memory;
} mwm_bounds;

/* Checks the system, sets up the cell and marks every centre as pending. */
cspmwm_status mwm_bounds_start(mwm_bounds *bounds, const cspmwm_system *system, int threads);
/* Measures where the pending centres and the neighbours are. */
cspmwm_status mwm_bounds_measure(mwm_bounds *bounds, const cspmwm_system *system, int threads);
/* After that. A few atoms far outside would stretch the first grid over empty space. This sets the
 * centres among them aside, and measures anew. bulk: the box of the other neighbours. */
cspmwm_status mwm_set_outliers_aside(mwm_bounds *bounds, const cspmwm_system *system, int threads,
                                     mwm_box *bulk);
/* Makes them pending again, and returns how many. */
size_t mwm_take_outliers_back(mwm_bounds *bounds);
void mwm_bounds_release(mwm_bounds *bounds);

/* Whether the search takes the atoms as they are, because leaving some out would save little. */
static inline bool mwm_takes_all(const mwm_bounds *bounds) {
    return !bounds->cell.periodic && !bounds->any_hidden && !bounds->has_outliers &&
           4 * bounds->pending.count >= bounds->neighbors.count;
}

/* First the axis along which the points' order runs fastest. Going through the cells that way
 * also goes through the caller's memory in order, which halves the time of a large system. */
void mwm_order_axes(const double *positions, size_t count, double width, int axes[3]);

size_t mwm_count_neighbors(const cspmwm_system *system);

static inline unsigned mwm_role(const cspmwm_system *system, size_t atom) {
    return system->roles ? system->roles[atom] : CSPMWM_CENTER | CSPMWM_NEIGHBOR;
}

#endif
