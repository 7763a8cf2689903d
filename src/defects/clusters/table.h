/* Joins clusters across processes and periodic boundaries, and lists them. Neighbours exchange the
 * defect atoms near their borders; only the finished table goes to all. */
#ifndef MWM_DEFECTS_TABLE_H
#define MWM_DEFECTS_TABLE_H

#include "cluster_sum.h"
#include "domains/division.h"

/* What is known of the owned atoms, which are the division's points. */
typedef struct {
    const mwm_atoms *atoms;
    const double *values;
    const uint8_t *flags, *kinds;
    const double *lengths; /* or NULL */
} mwm_flagged;

/* Collective. Clusters the flagged centres. rows: for each owned atom, its cluster's place in the
 * table, or MWM_UNFLAGGED or MWM_UNLISTED. table: an mwm_cluster_row for each, by ID. */
cspmwm_status mwm_list_clusters(mwm_division *division, const mwm_flagged *flagged, double link,
                                int64_t minsize, int64_t *rows, mwm_array *table);

#endif
