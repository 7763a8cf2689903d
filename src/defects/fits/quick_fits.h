/* Most atoms have the commonest structure, and the CSP has already found their shells. This fits
 * them first, if that structure's shell has a kernel. It only saves time. */
#ifndef MWM_DEFECTS_QUICK_FITS_H
#define MWM_DEFECTS_QUICK_FITS_H

#include "quick_kernels.h"

/* Fits in the making. Zero-initialise. */
typedef struct {
    mwm_fits fits; /* not set for a point with MWM_NO_SHELL */
    const mwm_structure *structure;
    mwm_isa isa;
    uint32_t *origins;     /* of each point; see bonds.h */
    double *sizes;         /* of the structure's unit, if the fit is from a patch */
    mwm_pattern *patterns; /* of each thread */

    /* Of the current search. */
    size_t n;
    uint32_t lasting; /* the points from this on are images, which will be numbered anew; or 0 */
} mwm_quick_fits;

/* Has the division's next CSP, of n neighbours, leave the shells of the owned atoms here. */
cspmwm_status mwm_start_quick_fits(mwm_division *division, const mwm_structure *structure, int n,
                                   mwm_quick_fits *quick);

/* Finds the shells that the frame's points still lack, and fits them. left: gets the atoms that
 * still have no structure. */
cspmwm_status mwm_finish_quick_fits(const mwm_frame *frame, mwm_quick_fits *quick,
                                    mwm_indices *left);

void mwm_quick_fits_release(mwm_quick_fits *quick);

#endif
