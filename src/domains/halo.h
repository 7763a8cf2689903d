/* The images of other processes' atoms, and of this one's, that lie near its territory. All
 * functions but the last are collective, and talk only to neighbours. */
#ifndef MWM_DOMAINS_HALO_H
#define MWM_DOMAINS_HALO_H

#include "border.h"
#include "territories.h"

/* Zero-initialise. */
typedef struct {
    const mwm_processes *processes;
    mwm_partners partners;
    mwm_routes routes;
    mwm_exports exports; /* in order of their routes */
    size_t owned;
    int threads;
} mwm_halo;

/* Gives the points, in place of any images that they had, those of all neighbours within range.
 * The owned ones must lie in the territory. option: see mwm_find_routes. */
cspmwm_status mwm_halo_build(mwm_halo *halo, mwm_division *division, double range,
                             const char *option, mwm_points *points);

/* values: a record for each point. Copies those of the owned atoms to their images. */
cspmwm_status mwm_halo_forward(const mwm_halo *halo, void *values, size_t size);
/* The same with a record for each export, so that it can depend on the route. */
cspmwm_status mwm_halo_send(const mwm_halo *halo, const void *records, void *values, size_t size);

/* The way back. Each record starts with a size_t, the point that it is for. Replaces records for
 * images by those that have come for owned atoms. */
cspmwm_status mwm_halo_reply(const mwm_halo *halo, mwm_array *records, size_t size);
#define MWM_HALO_REPLY(halo, records) mwm_halo_reply(halo, &(records)->any, MWM_ITEM_SIZE(records))

/* One with no images, for a process that is alone. */
void mwm_halo_start(mwm_halo *halo, const mwm_division *division, mwm_points *points);
void mwm_halo_release(mwm_halo *halo);

static inline const mwm_route *mwm_route_of(const mwm_halo *halo, const mwm_export *export) {
    return halo->routes.items + export->route;
}

#endif
