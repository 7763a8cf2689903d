/* The one neighbour search behind every public function. */
#ifndef MWM_SEARCH_H
#define MWM_SEARCH_H

#include "workspace.h"

typedef struct {
    const cspmwm_system *system;
    size_t n; /* the nearest n, or 0 for all within the cutoff */
    double cutoff;
    /* Called once per centre, on any thread, with its neighbours kept in worker->block. */
    cspmwm_status (*found)(void *context, mwm_worker *worker, size_t atom);
    void *context;
} mwm_search;

/* The workers, from mwm_begin, hold the tallies afterwards. */
cspmwm_status mwm_search_run(cspmwm_workspace *workspace, const mwm_search *search);

/* One visit to every pending centre, with candidates that are complete within the radius. */
typedef struct {
    cspmwm_workspace *workspace;
    const mwm_search *search;
    double radius;
    double cutoff; /* the search's, or less if nothing lies beyond */
} mwm_pass;

/* The two sources of candidates. */
cspmwm_status mwm_pass_over_list(mwm_pass *pass);
cspmwm_status mwm_pass_over_bins(mwm_pass *pass);

/* Settles a centre from the candidates in worker->block, or leaves it pending. */
cspmwm_status mwm_visit(const mwm_pass *pass, mwm_worker *worker, size_t atom);

#endif
