/* Finds the images of points in any ball of a periodic cell, with little memory. */
#ifndef MWM_DOMAINS_PERIODIC_BALLS_H
#define MWM_DOMAINS_PERIODIC_BALLS_H

#include "base/cell.h"
#include "neighbors/balls.h"

/* Zero-initialise. */
typedef struct {
    const mwm_cell *cell;
    mwm_box extent; /* of the points, in cell coordinates */
    mwm_balls balls;
    mwm_hits hits, of_image; /* the first are those of the last ball */
} mwm_periodic_balls;

/* Moves the positions, [count][3], into one cell. They must stay. */
cspmwm_status mwm_periodic_balls_build(mwm_periodic_balls *balls, const mwm_cell *cell,
                                       size_t count, double *positions, double width);
/* Sets the hits, one for each image. */
cspmwm_status mwm_periodic_ball(mwm_periodic_balls *balls, const double center[3], double radius);
void mwm_periodic_balls_release(mwm_periodic_balls *balls);

#endif
