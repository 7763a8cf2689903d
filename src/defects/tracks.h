/* Follows clusters from one output to the next, and tells what becomes of them. */
#ifndef MWM_DEFECTS_TRACKS_H
#define MWM_DEFECTS_TRACKS_H

#include "bodies.h"

typedef enum { MWM_BIRTH, MWM_DEATH, MWM_MERGER, MWM_SPLIT, MWM_RECOMBINATION } mwm_event_type;

/* The track is born, ends or splits off. The other is the one that keeps its number, if any. */
typedef struct {
    int64_t type;
    int64_t since; /* the step of the output at which it happened */
    mwm_contents track, other;
    double place[3];
} mwm_event;

typedef enum { MWM_LIVE, MWM_UNANNOUNCED, MWM_MISSING } mwm_track_state;

/* Restart files hold these as they are, so a change needs a new format version. */
typedef struct {
    mwm_body body;
    double at[3]; /* its unwrapped centre in lattice coordinates, less the cell's origin */
    int64_t state, waited;
    mwm_event pending; /* unless it is live, the event that waits to be confirmed */
} mwm_track;

/* Atoms that had a track at the output before, and are in a cluster now. */
typedef struct {
    int64_t number, row, atoms;
} mwm_overlap;

/* Sorts them and merges equal pairs. Returns how many are left. */
size_t mwm_merge_overlaps(mwm_overlap *overlaps, size_t count);

typedef struct {
    int64_t step;
    double spacing;
    cspmwm_system cell;          /* empty */
    const double *previous_cell; /* or NULL */
    double origin[3], middle[3]; /* the first in lattice coordinates */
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
