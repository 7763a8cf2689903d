/* A mesh over all space that depends only on the cell and d, and its cells near damaged atoms. */
#ifndef MWM_DEFECTS_MESH_H
#define MWM_DEFECTS_MESH_H

#include "defects/crystal/scene.h"

typedef struct {
    mwm_matrix steps, inverse; /* rows; coordinate d of x is inverse.row[d] . x */
    int64_t periods[3];        /* in steps; 0 along an open direction */
    double origin[3];
} mwm_mesh;

mwm_mesh mwm_mesh_of(const mwm_scene *scene);

/* The place that lies `within` steps beyond a node. */
void mwm_mesh_place(const mwm_mesh *mesh, const int64_t node[3], const double within[3],
                    double place[3]);

static inline int64_t mwm_mesh_wrapped(const mwm_mesh *mesh, int axis, int64_t index) {
    const int64_t period = mesh->periods[axis];
    return period ? (index % period + period) % period : index;
}

enum { MWM_TILE = 16 };

/* A cube of cells. A cell has the number of its low corner. */
typedef struct {
    int64_t corner[3];
    uint16_t chosen[MWM_TILE][MWM_TILE]; /* by z and y, a bit for each x */
} mwm_tile;

/* Appends the tiles with the cells that lie near an owned atom whose mark has one of these bits. */
cspmwm_status mwm_choose_cells(const mwm_mesh *mesh, const mwm_scene *scene, const uint8_t *marks,
                               unsigned bits, mwm_array *tiles);

#endif
