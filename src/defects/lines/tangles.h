/* Gives each tangle of lines to one process, and tells whether the processes see theirs alike. */
#ifndef MWM_DEFECTS_TANGLES_H
#define MWM_DEFECTS_TANGLES_H

#include "curves.h"

/* A tangle is the lines that hang together at nodes. It belongs to the rank that found its lowest
 * crossing. owned: for each line, whether that is this rank. balance: a whole number below 2^32.
 * Over all processes these add up to a multiple of 2^32 if each sees whole the tangles that it has
 * a crossing in, and otherwise only by a chance of one in 2^32. False if memory ran out. */
bool mwm_claim_tangles(const mwm_network *network, const mwm_curves *curves, int rank, bool *owned,
                       double *balance);

/* Of a line. */
const mwm_crossing *mwm_lowest_crossing(const mwm_network *network, const mwm_curves *curves,
                                        size_t line);

#endif
