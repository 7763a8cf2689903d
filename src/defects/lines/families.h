/* The families of Burgers vectors. */
#ifndef MWM_DEFECTS_FAMILIES_H
#define MWM_DEFECTS_FAMILIES_H

#include "defects/crystal/symmetry.h"

typedef struct {
    cspmwm_family family;
    double example[3]; /* along the lattice's axes */
    const char *indices;
    const char *color; /* red, green and blue, from 0 to 1 */
} mwm_family;

/* The named ones of a crystal, and then that of all other vectors. */
const mwm_family *mwm_families_of(cspmwm_crystal crystal);

/* burgers: along the lattice's axes. */
cspmwm_family mwm_family_of(cspmwm_crystal crystal, const double burgers[3]);

#endif
