/* A pass that reads neighbours off the lattice, wherever the points lie on one. */
#ifndef MWM_NEIGHBORS_PATCH_PASS_H
#define MWM_NEIGHBORS_PATCH_PASS_H

#include "pass.h"

/* Must be the first pass over these images. Adds the centres that it settles to the tallies, and
 * leaves the others pending. */
cspmwm_status mwm_pass_over_patches(const mwm_pass *pass, const mwm_images *images,
                                    const mwm_grid *grid);

#endif
