/* A region of damage, as the process that counts it gets it.
 *
 * Its *loose* atoms are those that are not trusted to know their site. Its *wall* is the good atoms
 * that have a place inside it: an empty one, or that of a loose atom. */
#ifndef MWM_DEFECTS_REGION_H
#define MWM_DEFECTS_REGION_H

#include "defects/fits/fit.h"
#include "superlattices.h"

/* Beside the bits for an atom's places. */
#define MWM_ITSELF 0x80000000U

/* An atom of some process, and those of its places that lie in one region. */
typedef struct {
    int rank;
    uint32_t atom;
    uint32_t places; /* MWM_ITSELF if it is loose */
} mwm_part;

typedef struct {
    int64_t region; /* its label */
    int64_t id;
    double height; /* in it, along a direction that is askew */
    mwm_part part;
    uint32_t grain; /* a row of the grains, from 1; or 0 */
    double x[3];    /* of any image */
    float unit;     /* the length of that of its host, in its grain */
    uint8_t host;
    uint16_t type;
    uint16_t site_type; /* of a good atom, or 0 */

    /* Of a loose one. */
    bool is_damaged;   /* otherwise it is loose only because the region was widened */
    bool is_embedded;  /* it has a neighbour that is not loose */
    bool has_slipped;  /* it lies in a fault, a twin's plane or a dislocation */
    uint8_t structure; /* if it is good in that, or 0 */

    /* Of one in the wall. */
    mwm_local_lattice lattice;
    uint32_t open, aligned;        /* as in its fit, but only to atoms that are not loose */
    uint32_t bonds[MWM_MAX_SHELL]; /* the low bits of their IDs */
    mwm_local_order order;
} mwm_region_atom;
typedef MWM_ARRAY(mwm_region_atom) mwm_region_atoms;

typedef struct {
    const mwm_structures *known;
    const mwm_superlattices *orders;
    const mwm_cell *cell;
    double spacing;
    const mwm_region_atom *atoms; /* by their heights, if any is loose */
    size_t count;
} mwm_region;

/* The most members of a region that is counted, and the most sites. It is a ball of 16 d, and
 * bounds what one process must hold. */
enum { MWM_LARGEST_REGION = 25000 };

#endif
