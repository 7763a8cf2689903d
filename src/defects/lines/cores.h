/* Shares the lines among the flagged atoms along them, and among their clusters. */
#ifndef MWM_DEFECTS_CORES_H
#define MWM_DEFECTS_CORES_H

#include "curves.h"
#include "defects/clusters/clusters.h"

/* Collective. */
cspmwm_status mwm_share_out_lines(const mwm_marked_crystal *marked, const mwm_network *network,
                                  const mwm_curves *curves, mwm_cores *cores);

/* Collective. Fills in each cluster's Burgers vector: that which has the most length in it. */
cspmwm_status mwm_give_clusters_burgers(const mwm_processes *processes, size_t owned,
                                        const mwm_cores *cores, const mwm_lines *lines,
                                        mwm_listed_clusters *clusters);

#endif
