/* Joins atoms that are near each other into clusters. */
#ifndef MWM_DEFECTS_CLUSTERS_H
#define MWM_DEFECTS_CLUSTERS_H

#include "neighbors/search.h"

/* See cspmwm_clusters. */
cspmwm_status mwm_clusters(mwm_search *search, const cspmwm_system *system, double link,
                           int64_t *labels);

/* For a periodic system, of centres only. links: [count]. Afterwards, an atom's root is the
 * smallest index in its cluster, and its shift brings it beside that atom, in the lattice's
 * vectors. */
typedef struct {
    int64_t root;
    int32_t shift[3];
    int32_t spans; /* of a root; as in mwm_cluster_sum */
} mwm_link;

cspmwm_status mwm_periodic_clusters(mwm_search *search, const cspmwm_system *system,
                                    const mwm_lattice *lattice, double link, mwm_link *links);

#endif
