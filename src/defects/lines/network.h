/* Joins the crossings where they share a cell. */
#ifndef MWM_DEFECTS_NETWORK_H
#define MWM_DEFECTS_NETWORK_H

#include "defects/circuits/crossings.h"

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
    const mwm_structures *known;
    mwm_end *ends;
    bool *gone, *seen; /* of each crossing */
    uint32_t *grains;  /* the same; a line stops where this changes. 0 until they are placed. */
} mwm_network;

/* The crossings from one vertex where no single line passes through to the next, or once round. */
typedef struct {
    mwm_indices entries; /* the end by which it enters each */
    mwm_vectors points;  /* unwrapped: the first vertex, each crossing, the last one */
    bool is_ring;
} mwm_chain;

/* The order of the crossings: by cell, and then by a number within that. */
static inline int mwm_compare_faces(const int64_t a[3], uint32_t within_a, const int64_t b[3],
                                    uint32_t within_b) {
    const int k = a[2] != b[2] ? 2 : a[1] != b[1];
    return a[k] != b[k] ? MWM_ORDER(a[k], b[k]) : MWM_ORDER(within_a, within_b);
}

/* Sorts the crossings, and drops those that were found twice. They must stay. */
cspmwm_status mwm_network_build(mwm_network *network, const mwm_mesh *mesh,
                                const mwm_crystal *crystal, mwm_crossings *crossings);
void mwm_network_release(mwm_network *network);

/* Whether the b that meet at an end's vertex add up to 0, as nearly as local axes can tell. */
bool mwm_is_balanced(const mwm_network *network, uint32_t end);

static inline const mwm_definition *mwm_structure_at(const mwm_network *n, uint32_t end) {
    return &n->known->all[n->crossings[end / 2].structure]->is;
}

static inline bool mwm_is_alone(const mwm_network *n, uint32_t end) {
    return n->ends[end].next == end;
}

static inline bool mwm_passes_through(const mwm_network *n, uint32_t end) {
    return !mwm_is_alone(n, end) && n->ends[n->ends[end].next].next == end &&
           n->grains[end / 2] == n->grains[n->ends[end].next / 2] &&
           n->crossings[end / 2].structure == n->crossings[n->ends[end].next / 2].structure &&
           mwm_is_balanced(n, end);
}

/* The number of ends at a vertex, or 0 if `other` is among them. */
static inline int mwm_count_ends(const mwm_network *n, uint32_t end, uint32_t other) {
    int count = 1;
    for (uint32_t at = n->ends[end].next; at != end; at = n->ends[at].next, count++)
        if (at == other) return 0;
    return count;
}

/* Joins two vertices, or parts one. */
static inline void mwm_swap_nexts(const mwm_network *n, uint32_t a, uint32_t b) {
    const uint32_t next = n->ends[a].next;
    n->ends[a].next = n->ends[b].next;
    n->ends[b].next = next;
}

/* In any periodic image. */
void mwm_place_of_vertex(const mwm_network *network, uint32_t end, double place[3]);

/* Sets the chain to that of a crossing, and marks its crossings as seen. False if memory ran out.
 */
bool mwm_trace(const mwm_network *network, size_t crossing, mwm_chain *chain);

static inline void mwm_chain_release(mwm_chain *chain) {
    MWM_CLEAR(&chain->entries);
    MWM_CLEAR(&chain->points);
}

#endif
