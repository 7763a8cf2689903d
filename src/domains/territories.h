/* Where each process's points lie. Knowing that, processes find their neighbours without the host.
 *
 * A territory is a box around a subdomain and its points, with some slack. They are drawn once, and
 * again only when a process reports that a point has left its own, as after load balancing. */
#ifndef MWM_DOMAINS_TERRITORIES_H
#define MWM_DOMAINS_TERRITORIES_H

#include "division.h"

/* The same on all processes. */
bool mwm_territories_fit(const mwm_division *division);
/* Collective. Brings the owned points near the subdomain. range: that of the halos to come. */
cspmwm_status mwm_draw_territories(mwm_division *division, mwm_points *points, double range);
/* This process's, in the basis. */
mwm_box mwm_home_of(const mwm_division *division);
/* How far a place, or its nearest image, lies outside a rank's territory, along the axis where that
 * is most. Negative inside. */
double mwm_gap_to_territory(const mwm_division *division, int rank, const double x[3]);

/* The same on all processes: whether a halo of this range holds everything that there is. */
bool mwm_covers_all(const mwm_division *division, double range);

/* The points in `wanted` lie, after the move, within range of a partner's territory. */
typedef struct {
    size_t partner;   /* a place among the partners */
    double offset[3]; /* the move, Cartesian ... */
    double shift[3];  /* ... and in whole vectors of the cell as given */
    mwm_box wanted;
} mwm_route;
typedef MWM_ARRAY(mwm_route) mwm_routes;

/* The ranks with a territory, or an image of one, within range of this one's. */
cspmwm_status mwm_find_partners(const mwm_division *division, double range, mwm_partners *partners);
/* Those, and an mwm_route for each such image, in order of partner. Fails on all processes if the
 * range takes in too many images; option is what set it. */
cspmwm_status mwm_find_routes(mwm_division *division, double range, const char *option,
                              mwm_partners *partners, mwm_routes *routes);

#endif
