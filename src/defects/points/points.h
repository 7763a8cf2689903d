/* Counts the vacancies and interstitials of every cluster. */
#ifndef MWM_DEFECTS_POINTS_H
#define MWM_DEFECTS_POINTS_H

#include "defects/crystal/scene.h"

/* Collective. Sets the table's counts and kinds. points: a cspmwm_point_defect for each. */
cspmwm_status mwm_count_points(const mwm_division *division, const mwm_scene *scene,
                               const int64_t *ids, const int64_t *rows, mwm_array *table,
                               mwm_array *points);

#endif
