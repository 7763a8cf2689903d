/* A short walk along open bonds between two atoms, as a vector of the ideal lattice. */
#ifndef MWM_DEFECTS_WALK_H
#define MWM_DEFECTS_WALK_H

#include "route.h"

/* Each atom has its own axes, so a walk also gives the operation between those of its ends. It
 * therefore passes through faults and twins. */
typedef struct {
    double vector[3];     /* along the first atom's axes */
    bool turns;           /* otherwise the operation is none, and is not set */
    bool anywhere;        /* any other middle gives the same, or likewise none */
    mwm_matrix operation; /* from the last atom's axes to the first one's */
} mwm_walk;

/* Lets the first go on with the second. */
static inline void mwm_join_walks(mwm_walk *first, const mwm_walk *second) {
    double vector[3] = {second->vector[0], second->vector[1], second->vector[2]};
    if (first->turns) mwm_apply(&first->operation, vector, vector);
    mwm_add_scaled(first->vector, 1, vector);
    if (!second->turns) return;
    first->operation =
        first->turns ? mwm_product(&first->operation, &second->operation) : second->operation;
    first->turns = true;
}

/* from, to: points of the frame, that are good. Of the walks with the fewest bonds, it takes
 * one that keeps near the middle, and within MWM_WALK_REACH of that. It depends neither on the
 * order of the atoms nor on that of their bonds. Returns whether there is one. */
bool mwm_find_walk(const mwm_crystal *crystal, mwm_walker *walker, size_t from, size_t to,
                   const double middle[3], mwm_walk *walk);

#endif
