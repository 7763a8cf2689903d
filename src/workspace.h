/* For the plugin, which takes the steps of defects/find.c one by one. */
#ifndef MWM_WORKSPACE_H
#define MWM_WORKSPACE_H

#include "neighbors/search.h"

mwm_search *mwm_search_of(cspmwm_workspace *workspace);

#endif
