/* What the Burgers circuits find of a flagged atom. */
#ifndef MWM_DEFECTS_IDENTITY_H
#define MWM_DEFECTS_IDENTITY_H

#include "defects/crystal/scene.h"

typedef struct {
    uint8_t kind;     /* a cspmwm_kind */
    float circuit;    /* the radius of the tightest Burgers circuit that fails to close, in d */
    float burgers[3]; /* in real axes, and in units of the lattice constant a; up to sign */
    float length;
} mwm_identity;

#endif
