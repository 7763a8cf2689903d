/* Learns by which vectors the types repeat in the crystals that are built in. */
#ifndef MWM_DEFECTS_SUPERLATTICES_H
#define MWM_DEFECTS_SUPERLATTICES_H

#include "defects/fits/crystal.h"

enum { MWM_MOST_PEERS = 28, MWM_MOST_SUBLATTICES = 32, MWM_MOST_SUPERLATTICES = 24 };
#define MWM_FURTHEST_PEER 5.5 /* in d, so that it lies in the halo */

/* Along the axes of its structure, and in that one's unit. */
typedef struct {
    int structure;
    mwm_matrix cell, to_cell;
    int peer_count, sublattice_count;
    double peers[MWM_MOST_PEERS][3];             /* its shortest vectors */
    double sublattices[MWM_MOST_SUBLATTICES][3]; /* a site of each, in fractions of its cell */
} mwm_superlattice;

/* Each in every way that it can lie in its structure; those with the most sublattices first. */
typedef struct {
    int count;
    mwm_superlattice *all;
} mwm_superlattices;

/* What one atom knows of the sites around it. */
typedef struct {
    uint8_t superlattice; /* from 1; 0 if it knows none */
    uint16_t types[MWM_MOST_SUBLATTICES];
} mwm_local_order;

/* Collective. The frame must be typed. The caller frees them. */
cspmwm_status mwm_learn_superlattices(const mwm_crystal *crystal, mwm_superlattices *found);

/* Of a site of its structure, or -1. */
int mwm_sublattice_at(const mwm_superlattice *superlattice, const double x[3]);

/* From a good atom's site to the real ones, with the strain that its bonds show. */
mwm_affine mwm_measure_lattice(const mwm_crystal *crystal, uint32_t atom);

#endif
