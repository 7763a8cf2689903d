/* The ideal shells of fcc, hcp and bcc. */
#ifndef MWM_DEFECTS_SHELL_H
#define MWM_DEFECTS_SHELL_H

#include "base/matrix.h"
#include "csp/crystal.h"

enum { MWM_MAX_SHELL = 14 };

/* In cubic axes and units. hcp is fcc with its lower layer mirrored, so its c is along (1, 1, 1).
 */
typedef struct {
    cspmwm_crystal crystal;
    int size;
    double spacing; /* the length of the shortest */
    double vectors[MWM_MAX_SHELL][3];
    int8_t sixths[MWM_MAX_SHELL][3]; /* the same */
} mwm_shell;

/* In sixths. The first two vectors of each shell are those that fix a trial. */
#define MWM_BASAL_PLACES(V)                                                                        \
    V(3, -3, 0), V(3, 0, -3), V(0, 3, -3), V(-3, 3, 0), V(-3, 0, 3), V(0, -3, 3)
#define MWM_UPPER_PLACES(V) V(3, 3, 0), V(3, 0, 3), V(0, 3, 3)
#define MWM_FCC_PLACES(V)                                                                          \
    MWM_BASAL_PLACES(V), MWM_UPPER_PLACES(V), V(-3, -3, 0), V(-3, 0, -3), V(0, -3, -3)
#define MWM_HCP_PLACES(V)                                                                          \
    MWM_BASAL_PLACES(V), MWM_UPPER_PLACES(V), V(-1, -1, -4), V(-1, -4, -1), V(-4, -1, -1)
#define MWM_BCC_PLACES(V)                                                                          \
    V(3, 3, 3), V(3, 3, -3), V(3, -3, 3), V(3, -3, -3), V(-3, 3, 3), V(-3, 3, -3), V(-3, -3, 3),   \
        V(-3, -3, -3), V(6, 0, 0), V(0, 6, 0), V(0, 0, 6), V(-6, 0, 0), V(0, -6, 0), V(0, 0, -6)
#define MWM_REAL(x, y, z) {(x) / 6.0, (y) / 6.0, (z) / 6.0}
#define MWM_WHOLE(x, y, z) {x, y, z}

#define MWM_FCC_SHELL                                                                              \
    {                                                                                              \
        CSPMWM_FCC, 12, 0.70710678118654752, {MWM_FCC_PLACES(MWM_REAL)}, {                         \
            MWM_FCC_PLACES(MWM_WHOLE)                                                              \
        }                                                                                          \
    }
#define MWM_HCP_SHELL                                                                              \
    {                                                                                              \
        CSPMWM_HCP, 12, 0.70710678118654752, {MWM_HCP_PLACES(MWM_REAL)}, {                         \
            MWM_HCP_PLACES(MWM_WHOLE)                                                              \
        }                                                                                          \
    }
#define MWM_BCC_SHELL                                                                              \
    {                                                                                              \
        CSPMWM_BCC, 14, 0.86602540378443865, {MWM_BCC_PLACES(MWM_REAL)}, {                         \
            MWM_BCC_PLACES(MWM_WHOLE)                                                              \
        }                                                                                          \
    }

extern const mwm_shell mwm_fcc_shell, mwm_hcp_shell, mwm_bcc_shell;

/* That of diamond is fcc, and that of wurtzite hcp. */
static inline const mwm_shell *mwm_shell_of(cspmwm_crystal crystal) {
    return crystal == CSPMWM_BCC       ? &mwm_bcc_shell
           : mwm_is_hexagonal(crystal) ? &mwm_hcp_shell
                                       : &mwm_fcc_shell;
}

/* The shell of a stacking fault in this crystal, or NULL. */
const mwm_shell *mwm_fault_shell_of(cspmwm_crystal crystal);

/* The place opposite another, in a cubic shell. */
static inline int mwm_opposite_place(cspmwm_crystal crystal, int place) {
    static const uint8_t opposite[2][MWM_MAX_SHELL] = {
        {3, 4, 5, 0, 1, 2, 9, 10, 11, 6, 7, 8}, {7, 6, 5, 4, 3, 2, 1, 0, 11, 12, 13, 8, 9, 10}};
    return opposite[crystal == CSPMWM_BCC][place];
}

#endif
