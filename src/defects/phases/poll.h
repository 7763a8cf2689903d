/* Asks a few atoms which built-in lattice they fit, before there is any scale or frame. */
#ifndef MWM_DEFECTS_POLL_H
#define MWM_DEFECTS_POLL_H

#include "domains/division.h"

typedef struct {
    double votes[CSPMWM_PHASES], all;
    cspmwm_crystal leader; /* none if no atom fits any */
    double scale;          /* about d, as in fcc of the same density; 0 if no atom has neighbours */
} mwm_poll;

/* Collective. share: of the centres that are asked. Leaves the atoms as the division's points. */
cspmwm_status mwm_poll_atoms(mwm_division *division, const cspmwm_options *options,
                             const mwm_atoms *atoms, double share, mwm_poll *poll);
/* A lattice that fits the atoms far better than the given one, or none. */
cspmwm_crystal mwm_likelier_than(const mwm_poll *poll, cspmwm_crystal given);

#endif
