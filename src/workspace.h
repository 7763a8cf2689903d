/* The workspace, and how its threads share out work. */
#ifndef MWM_WORKSPACE_H
#define MWM_WORKSPACE_H

#include "cspmwm.h"
#include "kernels.h"
#include "match/matcher.h"
#include "neighbors/halo.h"

/* What one search has met so far. */
typedef struct {
    size_t unresolved, glimpsed; /* centres left pending, and the neighbours that those had */
    size_t short_count, tied_count;
    double reach_square;
} mwm_tally;

/* Everything that one thread writes to. */
typedef struct {
    mwm_batch batch;
    size_t batch_atoms[MWM_BATCH];
    int batch_count;
    mwm_matcher matcher;
    mwm_block block;
    mwm_buffer spans;
    mwm_tally tally;
    cspmwm_status status;
} mwm_worker;

struct cspmwm_workspace {
    const mwm_kernels *kernels;
    mwm_buffer worker_memory;
    mwm_worker *workers;
    int worker_count;
    int threads; /* of the current call */
    size_t bad_atom;
    double rounding;
    mwm_buffer pending, offsets;
    mwm_halo halo;
    mwm_grid grid;
};

/* Readies a worker for each thread of a call. */
cspmwm_status mwm_begin(cspmwm_workspace *workspace, int threads);
/* The same, with matchers for the options. */
cspmwm_status mwm_begin_matching(cspmwm_workspace *workspace, const cspmwm_options *options);

typedef cspmwm_status (*mwm_task)(void *context, mwm_worker *worker, size_t begin, size_t end);

/* Runs the task over 0..count in pieces that start at multiples of grain, until one fails. */
cspmwm_status mwm_parallel(cspmwm_workspace *workspace, size_t count, size_t grain, mwm_task task,
                           void *context);

#endif
