/* Which atoms are defects, and the scale that the others set. */
#ifndef MWM_DEFECTS_FLAGS_H
#define MWM_DEFECTS_FLAGS_H

#include "defects/results/detection.h"
#include "domains/division.h"

/* An atom's flags. The first is by the user's threshold, and makes it a member of a cluster. The
 * second is by the automatic one, so that no count or line hangs on the user's. */
enum { MWM_FLAGGED = 1, MWM_HAS_DAMAGE = 2 };

/* The lattice that was named may have been given with another number than its usual one. */
static inline int mwm_neighbors_in(const mwm_settings *settings, cspmwm_crystal lattice) {
    return lattice == settings->crystal ? settings->options.n : mwm_neighbors_for_defects(lattice);
}

/* Copies the atoms to the division's points. */
cspmwm_status mwm_take_atoms(mwm_division *division, const mwm_atoms *atoms);

/* Collective. Flags those of the division's points that are centres, by their CSP in one lattice.
 * values and flags: a place for each owned one. Only the atoms' own centres get a value, and count
 * in the totals. */
cspmwm_status mwm_flag_atoms(mwm_division *division, const mwm_settings *settings,
                             cspmwm_crystal lattice, const mwm_atoms *atoms, double *values,
                             uint8_t *flags, mwm_flag_totals *totals);
/* Those of an atom with a value that is no CSP. square: that of d. */
uint8_t mwm_flags_for(double value, double square, double threshold);
/* The default in a crystal with this d, and with no longer bond than the reach. */
double mwm_link_for(double spacing, double reach);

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
