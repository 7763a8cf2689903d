/* Clusters and tracks as the tracker compares them, and which of them are near each other. */
#ifndef MWM_DEFECTS_BODIES_H
#define MWM_DEFECTS_BODIES_H

#include "cluster_sum.h"
#include "neighbors/search.h"

typedef struct {
    int64_t number; /* of its track; 0 for none */
    int64_t kind, size, vacancies, interstitials;
} mwm_contents;

/* A cluster with its satellites, or a track as it was last seen. */
typedef struct {
    mwm_contents contents;
    double length, radius;
    double center[3]; /* Cartesian; of a track, unwrapped */
} mwm_body;

typedef enum { MWM_FRAGMENT, MWM_COUNTED, MWM_LINE, MWM_LARGE } mwm_body_class;

/* Noise at the threshold makes fragments. The others are worth an event. */
static inline mwm_body_class mwm_class_of(const mwm_body *body) {
    if (body->contents.vacancies + body->contents.interstitials > 0) return MWM_COUNTED;
    return body->length > 0 ? MWM_LINE : body->contents.size >= 12 ? MWM_LARGE : MWM_FRAGMENT;
}

typedef struct {
    double distance; /* in d */
    uint32_t first, second;
} mwm_encounter;

/* In d: the furthest that a defect is followed from one output to the next. */
#define MWM_TRACK_RANGE 16.0

/* bodies: one for each row, and then the tracks. Sets the rows' bodies, and their leaders: a
 * fragment beside a counted cluster was cut from that by a hop, and becomes part of its body.
 * Lists, nearest first, each track that is no fragment with the leaders and the counted tracks in
 * range. cell: an empty system. */
cspmwm_status mwm_form_bodies(mwm_search *search, const cspmwm_system *cell, double spacing,
                              const mwm_cluster_row *rows, size_t row_count, mwm_body *bodies,
                              size_t count, uint32_t *leaders, mwm_array *encounters);

#endif
