/* A mesh over all space that depends only on the cell and d. */
#ifndef MWM_DEFECTS_MESH_H
#define MWM_DEFECTS_MESH_H

#include "frame.h"

typedef struct {
    mwm_matrix steps, inverse; /* rows; coordinate d of x is inverse.row[d] . x */
    int64_t periods[3];        /* in steps; 0 along an open direction */
    double origin[3];
} mwm_mesh;

/* step: in d. Along a periodic direction it changes until a whole number fit. */
mwm_mesh mwm_mesh_of(const mwm_frame *frame, double step);

/* The place that lies `within` steps beyond a node. */
void mwm_mesh_place(const mwm_mesh *mesh, const int64_t node[3], const double within[3],
                    double place[3]);

#define MWM_MESH_EDGE 0x1p48 /* in steps; further out, rounding has blurred the crystal */

/* In steps. False beyond the edge. */
static inline bool mwm_mesh_coordinates(const mwm_mesh *mesh, const double x[3], double at[3]) {
    mwm_subtract(x, mesh->origin, at);
    mwm_apply(&mesh->inverse, at, at);
    return fabs(at[0]) + fabs(at[1]) + fabs(at[2]) < MWM_MESH_EDGE;
}

static inline int64_t mwm_mesh_wrapped(const mwm_mesh *mesh, int axis, int64_t index) {
    const int64_t period = mesh->periods[axis];
    return period && (index < 0 || index >= period) ? (index % period + period) % period : index;
}

#endif
