/* The families of Burgers vectors. */
#ifndef MWM_DEFECTS_FAMILIES_H
#define MWM_DEFECTS_FAMILIES_H

#include "base/matrix.h"
#include "cspmwm.h"

/* A lattice's own axes are the cube's. In hcp, x is along a and z along c, the unit is the square
 * root of 2 times a, and c is ideal. This matrix takes the shell's axes to them. */
mwm_matrix mwm_lattice_axes(cspmwm_crystal crystal);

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
