/* Finds the cages of the Laves phase C15, which interstitials can form. */
#ifndef MWM_DEFECTS_CAGES_H
#define MWM_DEFECTS_CAGES_H

#include "domains/periodic_balls.h"
#include "sites.h"

/* One thread's, for region after region. Zero-initialise. */
typedef struct {
    int count;
    mwm_vectors positions;
    mwm_periodic_balls balls;
} mwm_cages;

enum { MWM_CAGE = 12 }; /* atoms, without the four that cap its faces */

/* Sets their count. False if memory ran out. */
bool mwm_find_cages(const mwm_region *region, const mwm_region_sites *sites, mwm_cages *cages);
void mwm_cages_release(mwm_cages *cages);

#endif
