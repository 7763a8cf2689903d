/* Gives each atom its one fit. */
#ifndef MWM_DEFECTS_FITS_H
#define MWM_DEFECTS_FITS_H

#include "quick_fits.h"

/* Collective. Indexes the frame if any atom needs that. Uses up the quick fits. */
cspmwm_status mwm_fit_atoms(mwm_division *division, mwm_frame *frame, mwm_quick_fits *quick,
                            mwm_fits *fits);
void mwm_fits_release(mwm_fits *fits);

#endif
