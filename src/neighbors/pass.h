/* One visit to every pending centre, with candidates that are complete within a radius. */
#ifndef MWM_NEIGHBORS_PASS_H
#define MWM_NEIGHBORS_PASS_H

#include "bounds.h"
#include "kernels.h"
#include "patch_kernels.h"
#include "sieve_kernels.h"

/* Called once per centre, on any thread, with its neighbours kept in the block. */
typedef cspmwm_status (*mwm_found)(void *context, int thread, mwm_candidates *block, size_t atom);
/* The same for several centres at once. */
typedef cspmwm_status (*mwm_found_batch)(void *context, int thread, const mwm_shells *shells);

typedef struct {
    const cspmwm_system *system;
    size_t n; /* the nearest n, or 0 for all within the cutoff */
    double cutoff;
    int threads;
    mwm_found found;
    void *context;
    mwm_found_batch
        found_batch; /* or NULL; takes most centres of a search, for n <= CSPMWM_MAX_N */
} mwm_query;

/* What a search has met so far. */
typedef struct {
    size_t unresolved, glimpsed; /* centres left pending, and the neighbours that those had */
    size_t settled;              /* in patches */
    size_t short_count, tied_count;
    double reach_square; /* of the furthest n-th neighbour */
} mwm_tally;

static inline void mwm_leave_pending(mwm_tally *tally, size_t glimpsed) {
    tally->unresolved++;
    tally->glimpsed += glimpsed;
}

/* Everything that one thread writes to. */
typedef struct {
    mwm_sieve sieve;
    mwm_candidates block;
    mwm_buffer spans;
    mwm_patch_points patch_points;
    mwm_buffer patch_table;
    mwm_tally tally;
} mwm_visitor;

typedef struct {
    const mwm_query *query;
    const mwm_neighbor_kernels *kernels;
    const mwm_sieve_kernels *sieve_kernels;
    const mwm_patch_kernels *patch_kernels;
    const mwm_bounds *bounds;
    mwm_visitor *visitors;
    double radius;
    double cutoff; /* the query's, or less if nothing lies beyond */
} mwm_pass;

/* Settles a centre from the candidates in the thread's block, or leaves it pending. */
cspmwm_status mwm_visit(const mwm_pass *pass, int thread, size_t atom);

#endif
