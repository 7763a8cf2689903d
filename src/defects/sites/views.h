/* Seats the atoms, and lets each look whether its neighbours' sites lie where it expects them. */
#ifndef MWM_DEFECTS_VIEWS_H
#define MWM_DEFECTS_VIEWS_H

#include "order.h"

/* In bonds. Sites this near each other are the same; across a twin's plane they differ by 0.58. */
#define MWM_SAME_SITE 0.4
/* No fit can tell which of two sites an atom is nearer to, if it is by less than this. */
#define MWM_CLOSE_CALL 0.06
/* An extra atom could as well sit on an empty site that is only this much further. */
#define MWM_AS_NEAR 0.22

/* What a seated atom sees from its site. If that does not fit, the rest means nothing. */
typedef struct {
    uint16_t empty;  /* a bit for each neighbour's place that has no atom */
    uint16_t speaks; /* and for each of those that has no lower ID in sight beside it */
    bool fits, shares, is_extra;
    bool snug; /* each site in sight lies close to a place, or far from all */
} mwm_view;

/* Zero-initialise. */
typedef struct {
    const mwm_scene *scene;
    mwm_scales scales;
    /* Of the points of mwm_bonded. The first is NULL if those are their numbers, and the second
     * unless it had to be made. */
    const int64_t *ids;
    int64_t *made_ids;
    mwm_seat *seats;  /* of the same */
    mwm_types *types; /* the same; NULL unless the crystal is ordered */
    mwm_array frames; /* see mwm_seat_atoms */
    mwm_gaps gaps;    /* the same */
    mwm_view *views;  /* of each frame */
} mwm_seating_plan;

/* Collective. kinds: see mwm_seat_atoms. */
cspmwm_status mwm_plan_seats(mwm_seating_plan *plan, const mwm_scene *scene, const mwm_atoms *atoms,
                             uint8_t *kinds);
/* Frees the frames and the views. */
void mwm_seating_plan_trim(mwm_seating_plan *plan);
void mwm_seating_plan_release(mwm_seating_plan *plan);

/* Sets for each owned atom whether it lacks a neighbour or two in a crystal that is otherwise
 * whole. */
void mwm_mark_hollowed(const mwm_seating_plan *plan, uint8_t *hollowed);

static inline const mwm_seat *mwm_seat_of(const mwm_seating_plan *plan, size_t point) {
    return &plan->seats[mwm_bonded_point(plan->scene, point)];
}

/* As mwm_id_of. */
static inline int64_t mwm_point_id(const mwm_seating_plan *plan, size_t point) {
    point = mwm_bonded_point(plan->scene, point);
    return plan->ids ? plan->ids[point] : (int64_t)point + 1;
}

/* From x to a point's site, in d. */
static inline void mwm_site_from(const mwm_seating_plan *plan, const double x[3], size_t point,
                                 double r[3]) {
    const double *own = mwm_position(plan->scene, point), per_d = 1 / plan->scene->spacing;
    const mwm_seat *seat = mwm_seat_of(plan, point);
    for (int d = 0; d < 3; d++) r[d] = (own[d] - x[d]) * per_d + seat->offset[d];
}

/* Finds all atoms whose sites may be in sight of x. False if memory ran out. */
bool mwm_look_around(const mwm_seating_plan *plan, const double x[3], mwm_array *hits);

#endif
