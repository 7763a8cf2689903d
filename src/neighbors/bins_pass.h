/* A pass with candidates from the grid. */
#ifndef MWM_NEIGHBORS_BINS_PASS_H
#define MWM_NEIGHBORS_BINS_PASS_H

#include "pass.h"

cspmwm_status mwm_pass_over_bins(const mwm_pass *pass, const mwm_images *images,
                                 const mwm_grid *grid);

#endif
