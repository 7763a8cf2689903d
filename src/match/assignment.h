/* The assignment relaxation: each atom picks another, but the choice need not be mutual. */
#ifndef MWM_ASSIGNMENT_H
#define MWM_ASSIGNMENT_H

#include "batch.h"

typedef struct {
    int choice[CSPMWM_MAX_N];  /* the cheapest permutation without a fixed point */
    double dual[CSPMWM_MAX_N]; /* dual[i] + dual[j] <= w[i][j]; their sum is half its weight */
} mwm_assignment;

void mwm_assign(const mwm_weights *weights, mwm_assignment *assignment);

#endif
