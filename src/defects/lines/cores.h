/* Shares the lines among the flagged atoms along them, and among their clusters. */
#ifndef MWM_DEFECTS_CORES_H
#define MWM_DEFECTS_CORES_H

#include "curves.h"
#include "defects/results/detection.h"

/* Makes the arrays of b and of lengths, as sharing out does. False if memory ran out. */
bool mwm_make_room_for_lines(mwm_found_defects *out, size_t owned);

/* Collective. Sets the kinds, burgers and lengths of the owned atoms that take a share.
 * line_of: for each of those, the nearest of its lines. */
cspmwm_status mwm_share_out_lines(const mwm_scene *scene, const uint8_t *marks,
                                  const mwm_network *network, const mwm_curves *curves,
                                  mwm_found_defects *out, uint32_t *line_of);

/* Collective. Gives each cluster of the table the Burgers vector that has the most length in it. */
cspmwm_status mwm_give_clusters_burgers(const mwm_processes *processes, size_t owned,
                                        const mwm_found_defects *out, const mwm_lines *lines,
                                        const uint32_t *line_of, mwm_array *table);

#endif
