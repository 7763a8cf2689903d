/* How far a neighbour list can be trusted as its atoms move, and a shorter copy of it. */
#ifndef MWM_AGING_H
#define MWM_AGING_H

#include "cspmwm.h"

/* The furthest that any of count points has moved; infinite if one is not finite. */
double mwm_largest_move(size_t count, const double *from, const double *to);

/* Copies those of a centre's candidates that lie within radius, and returns how many.
 * kept: room for all of them. */
int mwm_copy_near(const cspmwm_list *list, const double *positions, size_t center, double radius,
                  int *kept);

#endif
