/* Finds the empty sites and extra atoms among the atoms that have a seat. */
#ifndef MWM_DEFECTS_LOCAL_COUNT_H
#define MWM_DEFECTS_LOCAL_COUNT_H

#include "order.h"

/* In bonds. No fit can tell which of two sites an atom is nearer to, if it is by less than this. */
#define MWM_CLOSE_CALL 0.06
/* An extra atom could as well sit on an empty site that is only this much further. */
#define MWM_AS_NEAR 0.22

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
    mwm_seat *seats;    /* of the scene's points */
    mwm_types *types;   /* the same; NULL unless the crystal is ordered */
    uint8_t *standings; /* of the owned atoms, with those */
    uint8_t *marks;     /* of the owned atoms */
    mwm_array points;   /* of mwm_own_point: those whose atom is owned */
} mwm_local_count;

/* Collective. kinds: of the owned atoms. */
cspmwm_status mwm_count_locally(const mwm_division *division, const mwm_scene *scene,
                                const mwm_atoms *atoms, const uint8_t *kinds,
                                mwm_local_count *count);
void mwm_local_count_release(mwm_local_count *count);

#endif
