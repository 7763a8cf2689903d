/* Ties the point defects and the doubts to flagged atoms, and so to clusters. All are collective.
 */
#ifndef MWM_DEFECTS_POINTS_H
#define MWM_DEFECTS_POINTS_H

#include "defects/results/detection.h"
#include "local_count.h"

/* The CSP can miss a point defect, such as a vacancy in cold silicon. This marks as damaged the
 * centres around any that has no such centre nearby, and with may_flag flags them too.
 * Raises the totals of both, and sets *any to whether some process has an atom in doubt. */
cspmwm_status mwm_flag_unseen(const mwm_scene *scene, const mwm_atoms *atoms,
                              const mwm_local_count *count, bool may_flag, uint8_t *flags,
                              mwm_detection *output, bool *any);

/* Lists in the output the point defects that lie among the centres. Each belongs to the cluster of
 * the nearest flagged one, if there is one nearby and it has one. claims: this process's of the
 * regions; they are used up. */
cspmwm_status mwm_list_points(const mwm_division *division, const mwm_scene *scene,
                              const mwm_atoms *atoms, const mwm_local_count *count,
                              mwm_array *claims, mwm_array *table, mwm_detection *output);

/* Sets for each owned centre whether it is in doubt, or damaged and near an atom in doubt that is
 * no damaged centre itself. */
cspmwm_status mwm_mark_uncounted(const mwm_scene *scene, const mwm_atoms *atoms,
                                 const mwm_local_count *count, const uint8_t *flags,
                                 uint8_t *uncounted);

/* The row of the nearest hit that is flagged, or else MWM_UNFLAGGED. Of equally near ones, the
 * first cluster. */
int32_t mwm_nearest_row(const mwm_array *hits, const int32_t *rows, double spacing);

#endif
