/* A pass with candidates from the caller's neighbour list. */
#ifndef MWM_NEIGHBORS_LIST_PASS_H
#define MWM_NEIGHBORS_LIST_PASS_H

#include "pass.h"

cspmwm_status mwm_pass_over_list(mwm_pass *pass);

#endif
