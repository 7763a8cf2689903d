/* Gives each loose atom of a region to a site, and so finds its point defects. */
#ifndef MWM_DEFECTS_OCCUPANCY_H
#define MWM_DEFECTS_OCCUPANCY_H

#include "cages.h"
#include "defects/results/detection.h"

typedef struct {
    mwm_part anchor;  /* the atom itself, or one beside it */
    double offset[3]; /* from that */
    int8_t sign;
    uint16_t type; /* of that atom or that site, or 0 */
    mwm_point_form form;
} mwm_found_point;
typedef MWM_ARRAY(mwm_found_point) mwm_found_points;

/* What the count of a region says of one of its atoms. */
enum {
    MWM_EXACT = 1,         /* no other point defect can hide in the region */
    MWM_BESIDE_POINTS = 2, /* the region has some */
    MWM_REGULAR = 4,       /* the atom is on a site of its type, or extra */
    MWM_ANTISITE = 8
};

typedef struct {
    mwm_part part;
    uint8_t marks;
} mwm_verdict;
typedef MWM_ARRAY(mwm_verdict) mwm_verdicts;

/* One thread's, for region after region. Zero-initialise. */
typedef struct {
    mwm_region_sites sites;
    mwm_cages cages;
    MWM_ARRAY(struct mwm_choice) choices;
    MWM_ARRAY(struct mwm_placed_atom) atoms;
    MWM_ARRAY(struct mwm_filled_site) filled;
    mwm_vectors positions;
    mwm_periodic_balls balls;
    /* Of all regions so far that could be counted. */
    mwm_found_points points;
    mwm_verdicts verdicts;
} mwm_counter;

cspmwm_status mwm_count_region(const mwm_region *region, mwm_counter *counter, bool *counted);
void mwm_counter_release(mwm_counter *counter);

#endif
