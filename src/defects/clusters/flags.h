/* Which atoms are defects, and the scale that the others set. */
#ifndef MWM_DEFECTS_FLAGS_H
#define MWM_DEFECTS_FLAGS_H

#include "defects/results/detection.h"
#include "domains/division.h"

/* An atom's flags. The first is by the user's threshold, and makes it a member of a cluster. The
 * second is by the automatic one, so that no count or line hangs on the user's. */
enum { MWM_FLAGGED = 1, MWM_HAS_DAMAGE = 2 };

/* Collective. Flags those of the division's points that are centres. values and flags: a place for
 * each owned one. Only the atoms' own centres get a value, and count in the totals. */
cspmwm_status mwm_flag_atoms(mwm_division *division, const mwm_settings *settings,
                             const mwm_atoms *atoms, double *values, uint8_t *flags,
                             mwm_flag_totals *totals);

static inline bool mwm_is_center(const mwm_atoms *atoms, size_t atom) {
    return !atoms->roles || atoms->roles[atom] & CSPMWM_CENTER;
}

/* 0 if the atoms have none, or it is too large to be kept. */
static inline uint16_t mwm_type_of(const mwm_atoms *atoms, size_t atom) {
    return atoms->species.types && atoms->species.types[atom] <= CSPMWM_MAX_TYPE
               ? (uint16_t)atoms->species.types[atom]
               : 0;
}

static inline int64_t mwm_id_of(const mwm_atoms *atoms, size_t atom) {
    return atoms->ids ? atoms->ids[atom] : (int64_t)atom + 1;
}

#endif
