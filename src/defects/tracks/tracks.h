/* Brings the tracks up to date. Every process holds all of them, and comes to the same ones. */
#ifndef MWM_DEFECTS_TRACKS_H
#define MWM_DEFECTS_TRACKS_H

#include "defects/results/detection.h"
#include "domains/division.h"

/* Collective. Sets the output's tracks and events, from its rows and spacing. table: of
 * mwm_cluster_row. */
cspmwm_status mwm_follow_clusters(const mwm_division *division, const mwm_past *past, size_t owned,
                                  const mwm_array *table, mwm_detection *output);

#endif
