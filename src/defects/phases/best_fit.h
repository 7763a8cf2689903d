/* Finds the lattice that each atom's neighbours fit best, at any scale. */
#ifndef MWM_DEFECTS_BEST_FIT_H
#define MWM_DEFECTS_BEST_FIT_H

#include "neighbors/search.h"

enum { MWM_NEAREST = 12 };

typedef struct {
    uint32_t nearest[MWM_NEAREST];
    uint8_t count; /* of those */
} mwm_neighborhood;

/* Sets each centre's cspmwm_phase, by its own neighbours alone. neighborhoods may be NULL. */
cspmwm_status mwm_fit_any_lattice(mwm_search *search, const cspmwm_system *system, double cutoff,
                                  int threads, uint8_t *phases, mwm_neighborhood *neighborhoods);

#endif
