/* The choice among neighbours when N splits a shell. */
#ifndef MWM_TIES_H
#define MWM_TIES_H

#include "candidates.h"

/* Narrows the kept candidates to n, given the n-th squared distance. True if that took a choice. */
bool mwm_break_ties(mwm_candidates *block, size_t n, double nth_square);

#endif
