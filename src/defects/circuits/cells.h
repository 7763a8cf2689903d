/* The cells of the mesh that lie near damaged atoms. */
#ifndef MWM_DEFECTS_CELLS_H
#define MWM_DEFECTS_CELLS_H

#include "defects/frame/mesh.h"

enum { MWM_BRICK = 16 };

/* A cube of cells. A cell has the number of its low corner. */
typedef struct {
    int64_t corner[3];
    uint16_t chosen[MWM_BRICK][MWM_BRICK]; /* by z and y, a bit for each x */
} mwm_brick;
typedef MWM_ARRAY(mwm_brick) mwm_bricks;

/* Sets the bricks, with the cells that lie near an owned atom that is marked as damaged, but near
 * no image that is. */
cspmwm_status mwm_choose_cells(const mwm_mesh *mesh, const mwm_frame *frame, const uint8_t *marks,
                               mwm_bricks *bricks);

#endif
