/* Finds the empty sites and extra atoms among the atoms that have a seat. */
#ifndef MWM_DEFECTS_LOCAL_COUNT_H
#define MWM_DEFECTS_LOCAL_COUNT_H

#include "defects/sites/views.h"

/* What is known of an owned atom. */
enum {
    MWM_BESIDE_A_POINT = 1, /* it is next to an empty site, or shares its own */
    MWM_EXTRA = 2,
    MWM_IN_DOUBT = 4 /* a point defect could hide beside it */
};

typedef struct {
    double position[3]; /* among the scene's points */
    int64_t sign;
    int64_t id;    /* of the extra atom, or the lowest beside the empty site */
    uint16_t type; /* of that atom or that site, or 0 */
} mwm_own_point;

/* Zero-initialise. */
typedef struct {
    mwm_seating_plan plan;
    uint8_t *marks;     /* of the owned atoms */
    uint8_t *standings; /* the same; NULL unless the crystal is ordered */
    mwm_array points;   /* of mwm_own_point: those whose atom is owned */
} mwm_local_count;

/* Collective. The plan must have been made. kinds: of the owned atoms. */
cspmwm_status mwm_count_locally(const mwm_division *division, const mwm_atoms *atoms,
                                const uint8_t *kinds, mwm_local_count *count);
void mwm_local_count_release(mwm_local_count *count);

#endif
