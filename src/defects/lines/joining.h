/* Joins the crossings of all processes into lines. */
#ifndef MWM_DEFECTS_JOINING_H
#define MWM_DEFECTS_JOINING_H

#include "curves.h"

/* Zero-initialise. */
typedef struct {
    mwm_crossings crossings; /* this process's, and some or all of the others' */
    mwm_network network;     /* of those */
    mwm_curves curves; /* the lines and points of all processes, and the segments of this one's */
} mwm_drawing;

/* Collective. own: the crossings that this process has found; it may take them. */
cspmwm_status mwm_join_crossings(const mwm_crystal *crystal, const mwm_mesh *mesh,
                                 mwm_crossings *own, mwm_drawing *drawing);
void mwm_drawing_release(mwm_drawing *drawing);

#endif
