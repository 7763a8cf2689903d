/* Each centre's N nearest neighbours, in order. */
#ifndef MWM_NEIGHBORS_NEAREST_H
#define MWM_NEIGHBORS_NEAREST_H

#include "search.h"

/* See cspmwm_nearest. */
cspmwm_status mwm_nearest(mwm_search *search, const cspmwm_options *options,
                          const cspmwm_system *system, int64_t *indices, double *vectors);

#endif
