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
} mwm_census;

/* Appends an mwm_claim for each, or none if no count can be trusted. nearby: all that
 * mwm_collect_surroundings finds for the row, in any order, which this changes. *exact: whether no
 * other defect can hide there. */
cspmwm_status mwm_take_census(mwm_census *census, cspmwm_crystal crystal, double spacing,
                              const mwm_cell *cell, const mwm_cluster_row *row, mwm_nearby *nearby,
                              size_t count, mwm_array *claims, bool *exact);
void mwm_census_release(mwm_census *census);

#endif
