/* Joins the damage into regions, and has one process count each. */
#ifndef MWM_DEFECTS_REGIONS_H
#define MWM_DEFECTS_REGIONS_H

#include "defects/clusters/flags.h"
#include "defects/fits/crystal.h"
#include "defects/grains/spreading.h"
#include "occupancy.h"
#include "order.h"

/* What a count goes by. */
typedef struct {
    const mwm_crystal *crystal;
    const mwm_atoms *atoms;
    const uint8_t *flags, *kinds; /* of the owned atoms; the second is NULL if all is perfect */
    const mwm_grain_map *grains;
    const mwm_order *order; /* with no types, unless some crystal has them */
    const int64_t *ids;     /* of the points of mwm_bonded; NULL if they count from 1 */
} mwm_evidence;

/* The user's threshold must change no count. */
static inline cspmwm_kind mwm_kind_of_damage(const mwm_evidence *evidence, size_t atom) {
    return evidence->flags[atom] & MWM_HAS_DAMAGE ? (cspmwm_kind)evidence->kinds[atom]
                                                  : CSPMWM_KIND_CRYSTAL;
}

/* Why a point is loose. */
enum {
    MWM_IN_DAMAGE = 1,
    MWM_ENCLOSED = 2, /* it lies in the ball around a region that could not be counted */
    MWM_TOO_LARGE = 4 /* its region is; this bit alone stands for its empty places */
};

typedef struct {
    double center[3], radius;
    bool is_filled; /* otherwise that would leave no wall, and only its faults are taken in */
} mwm_sphere;

/* Zero-initialise. */
typedef struct {
    mwm_found_points points; /* whose anchors are owned */
    mwm_verdicts verdicts;   /* of the owned atoms */
    MWM_ARRAY(mwm_sphere)
    failures; /* around regions of any process that a wider wall may enclose */
} mwm_region_counts;

/* Collective. loose: of the points of mwm_bonded; it gains MWM_TOO_LARGE. is_widened: only regions
 * with an enclosed atom are counted. */
cspmwm_status mwm_count_regions(mwm_division *division, const mwm_evidence *evidence,
                                uint8_t *loose, bool is_widened, mwm_region_counts *counts);
void mwm_region_counts_release(mwm_region_counts *counts);

static inline bool mwm_is_loose(const uint8_t *loose, size_t point) {
    return loose[point] & (MWM_IN_DAMAGE | MWM_ENCLOSED);
}

#endif
