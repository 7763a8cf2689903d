/* Joins the crossings where they share a cell, and clears away what is smaller than a core. */
#ifndef MWM_DEFECTS_NETWORK_H
#define MWM_DEFECTS_NETWORK_H

#include "crossings.h"

/* Crossing c has the ends 2 c and 2 c + 1, and its b is that of a line from the first to the
 * second. The ends that meet at one vertex form a ring. */
typedef struct {
    uint32_t next;
    double lead[3]; /* from the crossing to the vertex */
} mwm_end;

typedef struct {
    const mwm_crossing *crossings;
    size_t count;
    double spacing;
    mwm_end *ends;
    bool *gone, *seen; /* of each crossing */
} mwm_network;

/* The crossings from one vertex where no single line passes through to the next, or once round. */
typedef struct {
    mwm_array entries; /* of uint32_t: the end by which it enters each */
    mwm_array points;  /* of double[3], unwrapped: the first vertex, each crossing, the last one */
    bool is_ring;
} mwm_chain;

/* Sorts the crossings, and drops those that were found twice. They must stay. */
cspmwm_status mwm_network_build(mwm_network *network, const mwm_mesh *mesh, double spacing,
                                mwm_array *crossings);
void mwm_network_release(mwm_network *network);

/* Whether the b that meet at an end's vertex add up to 0, as nearly as local axes can tell. */
bool mwm_is_balanced(const mwm_network *network, uint32_t end);

/* Sets the chain to that of a crossing, and marks its crossings as seen. False if memory ran out.
 */
bool mwm_trace(const mwm_network *network, size_t crossing, mwm_chain *chain);

static inline void mwm_chain_release(mwm_chain *chain) {
    mwm_clear(&chain->entries);
    mwm_clear(&chain->points);
}

#endif
