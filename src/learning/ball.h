/* The atoms around a probe, from which a structure is learned. */
#ifndef MWM_LEARNING_BALL_H
#define MWM_LEARNING_BALL_H

#include "base/array.h"
#include "base/matrix.h"

/* In d. An atom this near to where it is expected is that one. In a melt one place in four has an
 * atom so near, and in a crystal near its melting point nineteen in twenty. */
#define MWM_EXPECTED 0.35

typedef struct {
    double x[3], square; /* from the probe */
    uint16_t type;
} mwm_ball_atom;

/* Zero-initialise. Give it its atoms and its radius in any unit, and then sort it. */
typedef struct {
    MWM_ARRAY(mwm_ball_atom) atoms;
    double radius;
    double spacing; /* d, as in fcc of the same density; after the sort all lengths are in this */
    /* A grid, with a list of atoms for each cell. Each entry is a place plus one. */
    int side;
    mwm_indices firsts, nexts;
} mwm_probe_ball;

/* Puts the probe first, and the others by their distance, whatever their order was. Leaves it empty
 * if they are too few to repeat. False if memory ran out. */
bool mwm_sort_probe_ball(mwm_probe_ball *ball);
/* The atom that is nearest to x, if within MWM_EXPECTED; else NULL. x must lie in the ball. */
const mwm_ball_atom *mwm_atom_at(const mwm_probe_ball *ball, const double x[3]);
/* Whether there is no atom in a cube around x that would hold about four. */
bool mwm_is_vacuum(const mwm_probe_ball *ball, const double x[3]);
void mwm_probe_ball_release(mwm_probe_ball *ball);

#endif
