/* A* over partial matchings.
 *
 * After "A path-finding algorithm for computing minimal-weight-matching centrosymmetry parameter"
 * (arXiv:2605.22094). */
#ifndef MWM_ASTAR_H
#define MWM_ASTAR_H

#include "pairing.h"

/* A partial matching. Its pairs were added in sorted order, so it is reached only once. */
typedef struct {
    double f, g;   /* the least possible total, and the weight so far */
    uint64_t path; /* its pairs' places in the sorted list, a byte each */
    uint16_t mask; /* the matched atoms */
    uint8_t next;  /* the place after its last pair */
    uint8_t remaining;
} mwm_node;

typedef struct {
    mwm_node *heap;          /* room for budget nodes */
    size_t budget;           /* how many nodes one search may queue */
    size_t queued, expanded; /* by the last search */
} mwm_astar;

/* False if the budget ran out. The heuristic ignores conflicts between pairs, so some inputs, such
 * as one very long vector, would make the search queue millions of nodes. */
bool mwm_astar_solve(mwm_astar *astar, const mwm_weights *weights, mwm_pairing *pairing);

#endif
