/* Clusters and tracks as the tracker compares them, and which of them are near each other. */
#ifndef MWM_DEFECTS_DEFECTS_H
#define MWM_DEFECTS_DEFECTS_H

#include "base/buffer.h"
#include "cspmwm_host.h"
#include "defects/clusters/cluster_sum.h"

/* The defects are numbered: first one for each row of the table, and then the tracks. */
typedef struct {
    const mwm_cell *cell;
    double spacing;
    int32_t rows, count;
    const mwm_cluster_row *table;
    const mwm_track *tracks;
    mwm_contents *of_rows; /* with their satellites */
    double (*centers)[3];  /* the same; of a track, unwrapped */
    int32_t *leaders;      /* of the rows */
} mwm_defects;

static inline const mwm_contents *mwm_contents_of(const mwm_defects *all, int32_t defect) {
    return defect < all->rows ? &all->of_rows[defect] : &all->tracks[defect - all->rows].contents;
}

typedef enum { MWM_FRAGMENT, MWM_COUNTED, MWM_LINE, MWM_LARGE } mwm_defect_class;

/* Noise at the threshold makes fragments. The others are worth an event. */
static inline mwm_defect_class mwm_class_of(const mwm_contents *contents) {
    if (contents->vacancies > 0 || contents->interstitials > 0) return MWM_COUNTED;
    return contents->has_line ? MWM_LINE : contents->size >= 12 ? MWM_LARGE : MWM_FRAGMENT;
}

typedef struct {
    double distance; /* in d */
    int32_t first, second;
} mwm_encounter;
typedef MWM_ARRAY(mwm_encounter) mwm_encounters;

/* In d: the furthest that a defect is followed from one output to the next. */
#define MWM_TRACK_RANGE 16.0

/* Each defect has hundreds of others in range, so each step asks only for those that it needs. */
typedef struct {
    double range; /* in d */
    const void *context;
    bool (*is_first)(const void *context, int32_t defect);
    bool (*is_second)(const void *context, int32_t defect);
    bool (*is_wanted)(const void *context, const mwm_encounter *encounter); /* NULL: all */
} mwm_encounter_query;

/* Replaces the encounters, and sorts them nearest first. */
cspmwm_status mwm_find_encounters(const mwm_defects *all, const mwm_encounter_query *query,
                                  mwm_encounters *encounters);

/* Sets the rows' contents, centres and leaders. A fragment beside a counted cluster was cut from
 * that by a hop. It is a satellite, and becomes part of its leader. */
cspmwm_status mwm_form_defects(const mwm_defects *all);

#endif
