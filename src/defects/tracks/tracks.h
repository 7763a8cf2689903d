/* Brings the tracks up to date. Every process holds all of them, and comes to the same ones. */
#ifndef MWM_DEFECTS_TRACKS_H
#define MWM_DEFECTS_TRACKS_H

#include "defects/clusters/clusters.h"

/* Collective. Sets all but the tracks' grains. */
cspmwm_status mwm_follow_clusters(const mwm_division *division, const mwm_past *past, size_t owned,
                                  double spacing, const mwm_listed_clusters *clusters,
                                  mwm_followed *output);

#endif
