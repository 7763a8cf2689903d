/* Ties the point defects and the doubts to flagged atoms, and so to clusters. All are collective.
 */
#ifndef MWM_DEFECTS_POINTS_H
#define MWM_DEFECTS_POINTS_H

#include "local_count.h"

/* The CSP can miss a point defect, such as a vacancy in cold silicon. With may_flag, this flags the
 * centres around any that has no flagged atom nearby.
 * Raises the total of flagged atoms, and sets *any to whether some process has an atom in doubt. */
cspmwm_status mwm_flag_unseen(const mwm_scene *scene, const mwm_atoms *atoms,
                              const mwm_local_count *count, bool may_flag, uint8_t *flags,
                              mwm_output *output, bool *any);

/* Gives each point defect to the cluster of the nearest flagged atom, and lists them in the output.
 * claims: this process's of the regions; they are used up. */
cspmwm_status mwm_list_points(const mwm_division *division, const mwm_scene *scene,
                              const mwm_local_count *count, mwm_array *claims, mwm_array *table,
                              mwm_output *output);

/* Sets for each owned atom whether it is flagged, and in doubt or near an unflagged one that is. */
cspmwm_status mwm_mark_uncounted(const mwm_scene *scene, const mwm_local_count *count,
                                 const int64_t *rows, uint8_t *uncounted);

/* The row of the nearest hit that is not MWM_UNFLAGGED, or else that. Of equally near ones, the
 * first cluster. */
int32_t mwm_nearest_row(const mwm_array *hits, const int32_t *rows, double spacing);

#endif
