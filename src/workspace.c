#include "workspace.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_THREADS = 1024 };

cspmwm_options cspmwm_default_options(void) {
    return (cspmwm_options){.n = 12, .threads = 1, .cutoff = INFINITY, .fill = NAN};
}

cspmwm_status cspmwm_workspace_new(cspmwm_workspace **workspace) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    *workspace = NULL;
    const mwm_kernels *kernels = mwm_choose_kernels();
    if (!kernels) return CSPMWM_ERROR_ISA;
    *workspace = calloc(1, sizeof **workspace);
    if (!*workspace) return CSPMWM_ERROR_MEMORY;
    (*workspace)->kernels = kernels;
    return CSPMWM_OK;
}

void cspmwm_workspace_free(cspmwm_workspace *workspace) {
    if (!workspace) return;
    for (int k = 0; k < workspace->worker_count; k++) {
        mwm_worker *worker = &workspace->workers[k];
        mwm_matcher_release(&worker->matcher);
        mwm_release(&worker->block.memory);
        mwm_release(&worker->spans);
    }
    mwm_release(&workspace->worker_memory);
    mwm_release(&workspace->pending);
    mwm_release(&workspace->offsets);
    mwm_halo_release(&workspace->halo);
    mwm_grid_release(&workspace->grid);
    free(workspace);
}

const char *cspmwm_workspace_isa(const cspmwm_workspace *workspace) {
    return workspace ? workspace->kernels->name : "";
}

size_t cspmwm_workspace_bad_atom(const cspmwm_workspace *workspace) {
    return workspace ? workspace->bad_atom : 0;
}

cspmwm_status cspmwm_workspace_set_rounding(cspmwm_workspace *workspace, double distance) {
    if (!workspace) return CSPMWM_ERROR_NULL;
    if (!(distance >= 0 && isfinite(distance))) return CSPMWM_ERROR_DISTANCE;
    workspace->rounding = distance;
    return CSPMWM_OK;
}

cspmwm_status mwm_begin(cspmwm_workspace *workspace, int threads) {
    if (threads < 1 || threads > MAX_THREADS) return CSPMWM_ERROR_THREADS;
#ifndef _OPENMP
    threads = 1;
#endif
    int had = workspace->worker_count;
    if (threads > had) {
        mwm_worker *workers =
            mwm_extend(&workspace->worker_memory, (size_t)threads, sizeof *workers);
        if (!workers) return CSPMWM_ERROR_MEMORY;
        memset(workers + had, 0, (size_t)(threads - had) * sizeof *workers);
        workspace->workers = workers;
        workspace->worker_count = threads;
    }
    workspace->threads = threads;
    for (int k = 0; k < threads; k++) {
        workspace->workers[k].batch_count = 0;
        workspace->workers[k].block.rounding = workspace->rounding;
        workspace->workers[k].tally = (mwm_tally){0};
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_begin_matching(cspmwm_workspace *workspace, const cspmwm_options *options) {
    cspmwm_status status = mwm_begin(workspace, options->threads);
    for (int k = 0; !status && k < workspace->threads; k++)
        status = mwm_matcher_prepare(&workspace->workers[k].matcher, workspace->kernels, options);
    return status;
}

/* Pieces are handed out with C11 atomics and not an OpenMP schedule: the host may bring its own,
 * older OpenMP runtime, and a bare parallel region is the one call that all of them have. */
cspmwm_status mwm_parallel(cspmwm_workspace *workspace, size_t count, size_t grain, mwm_task task,
                           void *context) {
    int threads = count > grain ? workspace->threads : 1;
    atomic_size_t next_piece = 0;
    atomic_int next_worker = 0;
#ifdef _OPENMP
#pragma omp parallel num_threads(threads) if (threads > 1)
#endif
    {
        mwm_worker *worker = &workspace->workers[atomic_fetch_add(&next_worker, 1)];
        worker->status = CSPMWM_OK;
        size_t begin = 0;
        while (!worker->status && (begin = atomic_fetch_add(&next_piece, grain)) < count)
            worker->status =
                task(context, worker, begin, count - begin > grain ? begin + grain : count);
    }
    for (int k = 0; k < threads && k < next_worker; k++)
        if (workspace->workers[k].status) return workspace->workers[k].status;
    return CSPMWM_OK;
}
