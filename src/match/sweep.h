/* The graph of partial matchings as a table, to be visited in a fixed order.
 *
 * Always matching the lowest free atom, k pairs leave free some n - 2k of the atoms k..n-1. Those
 * sets are layer k. Each has n - 2k - 1 edges into layer k + 1, one per partner of its lowest atom.
 * A state's value is the cheapest way to finish, so layer 0 holds the CSP. */
#ifndef MWM_SWEEP_H
#define MWM_SWEEP_H

#include "pairing.h"

/* Offsets in doubles, so already multiplied by the lanes. */
typedef struct {
    uint16_t weight; /* of the pair i > j, which has the number i (i - 1) / 2 + j */
    uint16_t rest;   /* of the state that remains, within its layer */
} mwm_edge;

typedef struct {
    int count;
    const mwm_edge *edges;
    double *kept;   /* its values in a place of their own, for tracing the pairs */
    double *reused; /* its values in one of two alternating places, which stay in cache */
} mwm_layer;

typedef struct {
    int n, lanes;
    mwm_layer layers[CSPMWM_MAX_SMALL_N / 2 + 1];
    double *weights;
    unsigned misses; /* vectors since the last one that needed no sweep */
    mwm_buffer edge_memory, value_memory;
} mwm_sweep;

cspmwm_status mwm_sweep_prepare(mwm_sweep *sweep, int n, int lanes);
/* One lane's pairs, after a sweep into the kept places. */
void mwm_sweep_trace(const mwm_sweep *sweep, int lane, mwm_pairing *pairing);
void mwm_sweep_release(mwm_sweep *sweep);

#endif
