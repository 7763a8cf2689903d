/* Keeps the shells that searches find, and fits at once those that come from a patch. */
#ifndef MWM_DEFECTS_SHELL_BOOK_H
#define MWM_DEFECTS_SHELL_BOOK_H

#include "shell_kernels.h"

/* Zero-initialise. */
typedef struct {
    cspmwm_crystal crystal;
    mwm_isa isa;
    size_t count;
    mwm_local_lattice *locals; /* of each point; not set if it has MWM_NO_SHELL */
    uint32_t *origins;         /* see bonds.h */
    double *sizes;             /* of the shell's unit, if it is from a patch */
    mwm_pattern *patterns;     /* of each thread */

    /* Of the current search. */
    size_t n;
    uint32_t lasting; /* the points from this on are images, which will be numbered anew; or 0 */
} mwm_shell_book;

/* Has the division's next CSP leave the shells of the owned atoms here, if it finds them. */
cspmwm_status mwm_log_shells(mwm_division *division, cspmwm_crystal crystal, int n,
                             mwm_shell_book *book);

/* Seeks the shells that the scene's bonded points still lack. All locals are set then. */
cspmwm_status mwm_complete_shells(const mwm_division *division, const mwm_scene *scene,
                                  mwm_shell_book *book);

void mwm_shell_book_release(mwm_shell_book *book);

#endif
