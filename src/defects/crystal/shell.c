/* The ideal shells. */
#include "shell.h"

#include <stddef.h>

/* In sixths. The first two vectors of each shell are those that fix a trial. */
#define BASAL(V) V(3, -3, 0), V(3, 0, -3), V(0, 3, -3), V(-3, 3, 0), V(-3, 0, 3), V(0, -3, 3)
#define UPPER(V) V(3, 3, 0), V(3, 0, 3), V(0, 3, 3)
#define FCC(V) BASAL(V), UPPER(V), V(-3, -3, 0), V(-3, 0, -3), V(0, -3, -3)
#define HCP(V) BASAL(V), UPPER(V), V(-1, -1, -4), V(-1, -4, -1), V(-4, -1, -1)
#define BCC(V)                                                                                     \
    V(3, 3, 3), V(3, 3, -3), V(3, -3, 3), V(3, -3, -3), V(-3, 3, 3), V(-3, 3, -3), V(-3, -3, 3),   \
        V(-3, -3, -3), V(6, 0, 0), V(0, 6, 0), V(0, 0, 6), V(-6, 0, 0), V(0, -6, 0), V(0, 0, -6)
#define REAL(x, y, z) {(x) / 6.0, (y) / 6.0, (z) / 6.0}
#define WHOLE(x, y, z) {x, y, z}

const mwm_shell mwm_fcc_shell = {CSPMWM_FCC, 12, 0.70710678118654752, {FCC(REAL)}, {FCC(WHOLE)}};
const mwm_shell mwm_hcp_shell = {CSPMWM_HCP, 12, 0.70710678118654752, {HCP(REAL)}, {HCP(WHOLE)}};
const mwm_shell mwm_bcc_shell = {CSPMWM_BCC, 14, 0.86602540378443865, {BCC(REAL)}, {BCC(WHOLE)}};

const mwm_shell *mwm_fault_shell_of(cspmwm_crystal crystal) {
    return crystal == CSPMWM_BCC
               ? NULL
               : mwm_shell_of(mwm_is_hexagonal(crystal) ? CSPMWM_FCC : CSPMWM_HCP);
}
