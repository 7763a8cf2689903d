/* Finds the vectors by which the atoms around a probe repeat. */
#ifndef MWM_LEARNING_PERIODS_H
#define MWM_LEARNING_PERIODS_H

#include "ball.h"

/* Up to three independent vectors, as rows. Zero is empty. */
typedef struct {
    int count;
    mwm_matrix cell;
} mwm_periods;

/* The shortest that take atoms to atoms, of any type. */
mwm_periods mwm_find_periods(const mwm_probe_ball *ball);
/* The shortest of a cell's lattice that also keep the types, and any small shifts of the atoms, as
 * well as the best of them do. reach: of the atoms that are known to lie on its sites. */
mwm_matrix mwm_find_superlattice(const mwm_probe_ball *ball, const mwm_matrix *cell, double reach);
/* Over how much the layers of a cell repeat, across its two shortest vectors; 0 if they have a
 * fault within a column of this radius. */
double mwm_depth_of_stacking(const mwm_probe_ball *ball, const mwm_matrix *cell, double radius);
/* The shortest three of a lattice's vectors, which it reorders. */
mwm_periods mwm_shortest_periods(mwm_vector *vectors, size_t count);

#endif
