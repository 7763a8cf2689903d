/* Fits an ideal shell of fcc, hcp or bcc to an atom's neighbours. */
#ifndef MWM_DEFECTS_SHELL_H
#define MWM_DEFECTS_SHELL_H

#include "base/matrix.h"
#include "cspmwm.h"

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

extern const mwm_shell mwm_fcc_shell, mwm_hcp_shell, mwm_bcc_shell;

/* That of diamond is fcc. */
static inline const mwm_shell *mwm_shell_of(cspmwm_crystal crystal) {
    return crystal == CSPMWM_BCC   ? &mwm_bcc_shell
           : crystal == CSPMWM_HCP ? &mwm_hcp_shell
                                   : &mwm_fcc_shell;
}

/* The shell of a stacking fault in this crystal, or NULL. */
const mwm_shell *mwm_fault_shell_of(cspmwm_crystal crystal);

typedef struct {
    uint8_t neighbor[MWM_MAX_SHELL]; /* that sits at each vector of the shell */
    mwm_matrix map;                  /* takes the shell's vectors to the real ones */
    mwm_matrix rotation;             /* the nearest to the map; it may mirror */
    double misfit;                   /* the sum of the squared errors, over the spacing squared */
    double strain;                   /* the sum of the squares of the map's distortion */
} mwm_shell_fit;

/* r: [shell->size][3]. False if they are no such shell, even roughly. */
bool mwm_fit_shell(const mwm_shell *shell, const double *r, mwm_shell_fit *fit);

#endif
