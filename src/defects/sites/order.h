/* Learns the type of each site of an ordered crystal from the atoms around it. */
#ifndef MWM_DEFECTS_ORDER_H
#define MWM_DEFECTS_ORDER_H

#include "defects/results/detection.h"
#include "seats.h"

typedef struct {
    uint16_t own, site; /* the second is 0 if it is unknown */
} mwm_types;

static inline bool mwm_is_at_home(mwm_types types) { return types.site && types.own == types.site; }

/* Collective. seats and types: of the points of mwm_bonded. frames: see mwm_seat_atoms. */
cspmwm_status mwm_learn_order(const mwm_scene *scene, const mwm_atoms *atoms, const mwm_seat *seats,
                              const mwm_array *frames, mwm_types *types);

/* The type of an empty site at x, beside a seated atom, or 0. hits: scratch. False if memory ran
 * out. */
bool mwm_type_empty_site(const mwm_scene *scene, const mwm_seat *seats, const mwm_types *types,
                         const mwm_frame *frame, const double x[3], mwm_array *hits,
                         uint16_t *type);

/* The value that more than a share of them have, which must be half or more; or 0. */
uint16_t mwm_prevailing_type(const uint16_t *types, size_t count, double share);

/* Whether an atom of an ordered crystal is where it belongs. An extra one is no antisite. */
typedef enum { MWM_UNORDERED, MWM_REGULAR, MWM_ANTISITE } mwm_standing;

/* Collective. standings: of the owned atoms, or NULL if none has one. */
cspmwm_status mwm_count_antisites(const mwm_processes *processes, const mwm_atoms *atoms,
                                  const uint8_t *standings, mwm_chemistry *chemistry);

#endif
