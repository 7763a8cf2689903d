/* Clusters and tracks as the tracker compares them, and which of them are near each other. */
#ifndef MWM_DEFECTS_DEFECTS_H
#define MWM_DEFECTS_DEFECTS_H

#include "cspmwm_host.h"
#include "defects/clusters/cluster_sum.h"
#include "neighbors/search.h"

typedef enum { MWM_FRAGMENT, MWM_COUNTED, MWM_LINE, MWM_LARGE } mwm_defect_class;

/* Noise at the threshold makes fragments. The others are worth an event. */
static inline mwm_defect_class mwm_class_of(const mwm_defect *defect) {
    if (defect->contents.vacancies + defect->contents.interstitials > 0) return MWM_COUNTED;
    return defect->length > 0 ? MWM_LINE : defect->contents.size >= 12 ? MWM_LARGE : MWM_FRAGMENT;
}

typedef struct {
    double distance; /* in d */
    uint32_t first, second;
} mwm_encounter;

/* In d: the furthest that a defect is followed from one output to the next. */
#define MWM_TRACK_RANGE 16.0

/* defects: one for each row, and then the tracks. Sets the rows' defects, and their leaders: a
 * fragment beside a counted cluster was cut from that by a hop, and becomes part of its defect.
 * Lists, nearest first, each track that is no fragment with the leaders and the counted tracks in
 * range. empty: the cell, as a system with no atoms. */
cspmwm_status mwm_form_defects(mwm_search *search, const cspmwm_system *empty, double spacing,
                               const mwm_cluster_row *rows, size_t row_count, mwm_defect *defects,
                               size_t count, uint32_t *leaders, mwm_array *encounters);

#endif
