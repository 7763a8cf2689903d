/* Counts the empty sites and extra atoms of a region in doubt against the crystal around it. */
#ifndef MWM_DEFECTS_CENSUS_H
#define MWM_DEFECTS_CENSUS_H

#include "claims.h"
#include "occupancy.h"

/* One thread's. Zero-initialise. */
typedef struct {
    mwm_array own, others, references, hits; /* positions, but for the last */
    mwm_balls own_balls, other_balls, all_balls;
    mwm_buffer all;
    mwm_occupancy occupancy;
    mwm_array antisites; /* the IDs of those that have been found in all regions so far */
} mwm_census;

enum {
    MWM_EXACT = 1, /* no other point defect can hide in the region */
    MWM_TYPED = 2  /* its antisites have been listed */
};

/* Appends an mwm_claim for each, or none if no count can be trusted. nearby: all that
 * mwm_collect_surroundings finds for the row, in any order, which this changes. Adds those of the
 * bits above that hold to *outcome. */
cspmwm_status mwm_take_census(mwm_census *census, const mwm_healed_atoms *system,
                              const mwm_cluster_row *row, mwm_nearby *nearby, size_t count,
                              mwm_array *claims, unsigned *outcome);
void mwm_census_release(mwm_census *census);

#endif
