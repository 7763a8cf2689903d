/* The one neighbour search behind every public function, and its scratch state. */
#ifndef MWM_NEIGHBORS_SEARCH_H
#define MWM_NEIGHBORS_SEARCH_H

#include "base/threads.h"
#include "pass.h"
#include "tree.h"

typedef struct {
    mwm_isa isa;
    double rounding; /* see cspmwm_workspace_set_rounding */
    mwm_tally tally; /* of the last search */
    mwm_bounds bounds;
    mwm_images images;
    mwm_grid grid;
    mwm_tree tree;
    mwm_per_thread visitors;
} mwm_search;

void mwm_search_start(mwm_search *search, mwm_isa isa);
cspmwm_status mwm_search_run(mwm_search *search, const mwm_query *query);
/* Frees what grows with the atoms. The next search takes it anew. */
void mwm_search_shrink(mwm_search *search);
void mwm_search_release(mwm_search *search);

#endif
