/* Follows clusters from one output to the next, and tells what becomes of them. */
#ifndef MWM_DEFECTS_TRACKS_H
#define MWM_DEFECTS_TRACKS_H

#include "defects.h"

/* Atoms that had a track at the output before, and are in a cluster now. */
typedef struct {
    int64_t number, row, atoms;
} mwm_overlap;

/* Sorts them and merges equal pairs. Returns how many are left. */
size_t mwm_merge_overlaps(mwm_overlap *overlaps, size_t count);

typedef struct {
    int64_t step;
    double spacing;
    cspmwm_system empty;         /* the cell */
    const double *previous_cell; /* NULL if a boundary has opened or closed since */
    double origin[3], middle[3]; /* the first in cell coordinates */
    const mwm_cluster_row *rows;
    size_t row_count;
    mwm_overlap *overlaps; /* which this changes */
    size_t overlap_count;
    const mwm_track *tracks; /* by number */
    size_t track_count;
} mwm_tracking;

/* Appends the tracks that go on, by number, and the events. of_rows: [row_count], each row's place
 * among those tracks. numbers: how many have been given out. */
cspmwm_status mwm_follow_tracks(mwm_search *search, const mwm_tracking *now, int64_t *numbers,
                                mwm_array *tracks, size_t *of_rows, mwm_array *events);

#endif
