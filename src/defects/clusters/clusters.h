/* Joins atoms that are near each other into clusters. */
#ifndef MWM_DEFECTS_CLUSTERS_H
#define MWM_DEFECTS_CLUSTERS_H

#include "neighbors/search.h"

/* See cspmwm_clusters. */
cspmwm_status mwm_clusters(mwm_search *search, const cspmwm_system *system, double link,
                           int threads, int64_t *labels);

#endif
