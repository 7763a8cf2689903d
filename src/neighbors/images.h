/* Turns a periodic search into an open one.
 *
 * It lists the atoms wrapped into the cell, a skin of their images around it, and each point's
 * original index.
 *
 *        . . . . . . . . .      o  centres still pending
 *        . +-----------+ .      .  images
 *        . | o   o   o | .      Only points within the search radius of the box around the
 *        . +-----------+ .      pending centres are listed, so widening for a few costs little.
 *        . . . . . . . . .
 */
#ifndef MWM_IMAGES_H
#define MWM_IMAGES_H

#include "bounds.h"

typedef struct {
    const double *positions; /* [count][3]; may be the system's own */
    uint32_t *ids;           /* each point's atom, with MWM_IDLE and MWM_HIDDEN */
    size_t count;
    mwm_box box; /* Cartesian; holds the points, up to rounding */
    mwm_buffer position_memory, id_memory, piece_memory, kind_memory;
} mwm_images;

/* Lists the points that can lie within radius of a pending centre. */
cspmwm_status mwm_images_build(mwm_images *list, const cspmwm_system *system,
                               const mwm_bounds *bounds, double radius, int threads);
void mwm_images_release(mwm_images *list);

#endif
