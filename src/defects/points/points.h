/* Ties the point defects and the doubts to flagged atoms, and so to clusters. All are collective.
 */
#ifndef MWM_DEFECTS_POINTS_H
#define MWM_DEFECTS_POINTS_H

#include "count.h"
#include "defects/clusters/clusters.h"

/* The flags, with those that the count adds. Zero-initialise. */
typedef struct {
    uint8_t *flags;
    double added; /* MWM_FLAGGED atoms, of all processes */
} mwm_all_flags;

/* The CSP can miss a point defect, such as a vacancy in cold silicon. This marks as damaged the
 * centres around any that has no such centre nearby, and with may_flag flags them too. */
cspmwm_status mwm_flag_unseen(const mwm_frame *frame, const mwm_atoms *atoms,
                              const mwm_count *count, const uint8_t *flags, bool may_flag,
                              mwm_all_flags *all);

/* Lists the point defects that lie among the centres. Each belongs to the cluster of the nearest
 * flagged one, if there is one nearby and it has one. Fills in the clusters' counts. */
cspmwm_status mwm_list_points(const mwm_frame *frame, const mwm_atoms *atoms,
                              const mwm_count *count, const mwm_grain_map *grains,
                              mwm_listed_clusters *clusters, mwm_point_defects *points);

/* Makes a byte for each owned atom: whether it is in doubt, or damaged and near an atom in doubt
 * that is no damaged centre itself. */
cspmwm_status mwm_mark_uncounted(const mwm_frame *frame, const mwm_atoms *atoms,
                                 const mwm_count *count, const uint8_t *flags, uint8_t **made);

/* has_compound: some learned phase has types. */
cspmwm_status mwm_count_antisites(const mwm_processes *processes, const mwm_atoms *atoms,
                                  const mwm_count *count, bool has_compound,
                                  mwm_antisites *antisites);

/* The row of the nearest hit that is flagged, or else MWM_UNFLAGGED. Of equally near ones, the
 * first cluster. */
int32_t mwm_nearest_row(const mwm_hits *hits, const int32_t *rows, double spacing);

#endif
