/* Joins the flagged atoms into clusters, and lists those. */
#ifndef MWM_DEFECTS_CLUSTERS_H
#define MWM_DEFECTS_CLUSTERS_H

#include "components.h"

/* What is known of the owned atoms, which are the division's points. */
typedef struct {
    const mwm_atoms *atoms;
    const double *values;
    const uint8_t *flags;
    const uint8_t *kinds;  /* or NULL */
    const double *lengths; /* the same */
} mwm_flagged;

/* Zero-initialise. */
typedef struct {
    mwm_cluster_rows table; /* of all processes, by ID */
    int64_t *rows;          /* each owned atom's, or MWM_UNFLAGGED or MWM_UNLISTED */
} mwm_listed_clusters;

/* Collective. Clusters the flagged centres. any: whether some process has one. */
cspmwm_status mwm_list_clusters(mwm_division *division, const mwm_flagged *flagged, bool any,
                                double link, int64_t minsize, mwm_listed_clusters *clusters);

#endif
