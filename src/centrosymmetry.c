/* cspmwm_centrosymmetry: feeds the search's neighbours to the matcher, a batch at a time. */
#include "geometry.h"
#include "neighbors/search.h"
#include "shape.h"

#include <string.h>

typedef struct {
    const cspmwm_options *options;
    cspmwm_results *results;
} job;

static cspmwm_status flush(const job *j, mwm_worker *worker) {
    const cspmwm_results *out = j->results;
    const mwm_batch *batch = &worker->batch;
    int n = j->options->n, count = worker->batch_count;
    double values[MWM_BATCH];
    mwm_pairing pairs[MWM_BATCH];
    worker->batch_count = 0;
    cspmwm_status status =
        mwm_matcher_solve(&worker->matcher, batch, count, values, out->axes ? pairs : NULL);
    for (int lane = 0; !status && lane < count; lane++) {
        size_t atom = worker->batch_atoms[lane];
        out->values[atom] = values[lane];
        if (out->axes) mwm_axes(batch, lane, n, &pairs[lane], out->axes + 9 * atom);
        if (out->mean_square) out->mean_square[atom] = mwm_batch_square_sum(batch, lane, n) / n;
        if (out->spacing) out->spacing[atom] = mwm_spacing(batch, lane, n);
    }
    return status;
}

static void store_short(const job *j, size_t atom) {
    const cspmwm_results *out = j->results;
    out->values[atom] = j->options->fill;
    if (out->axes) memset(out->axes + 9 * atom, 0, sizeof(double[9]));
    if (out->mean_square) out->mean_square[atom] = NAN;
    if (out->spacing) out->spacing[atom] = NAN;
}

static cspmwm_status add_to_batch(void *context, mwm_worker *worker, size_t atom) {
    const job *j = context;
    const mwm_block block = worker->block;
    if (block.kept < (size_t)j->options->n) {
        store_short(j, atom);
        return CSPMWM_OK;
    }
    int lane = worker->batch_count++;
    worker->batch_atoms[lane] = atom;
#pragma GCC unroll 4
    for (size_t k = 0; k < block.kept; k++) {
        double r[3];
        mwm_kept_vector(&block, k, r);
        for (int d = 0; d < 3; d++) worker->batch.r[k][d][lane] = r[d];
    }
    return worker->batch_count == MWM_BATCH ? flush(j, worker) : CSPMWM_OK;
}

static bool any_center(const cspmwm_system *system) {
    for (size_t atom = 0; atom < system->count; atom++)
        if (mwm_role(system, atom) & CSPMWM_CENTER) return true;
    return false;
}

cspmwm_status cspmwm_centrosymmetry(cspmwm_workspace *workspace, const cspmwm_options *options,
                                    const cspmwm_system *system, cspmwm_results *results) {
    if (!workspace || !options || !system || !results || (!results->values && any_center(system)))
        return CSPMWM_ERROR_NULL;
    results->short_count = results->tied_count = 0;
    results->reach = 0;
    cspmwm_status status = mwm_begin_matching(workspace, options);
    if (status) return status;

    job j = {options, results};
    mwm_search search = {system, (size_t)options->n, options->cutoff, add_to_batch, &j};
    status = mwm_search_run(workspace, &search);
    for (int k = 0; !status && k < workspace->threads; k++) {
        mwm_worker *worker = &workspace->workers[k];
        status = flush(&j, worker);
        results->short_count += worker->tally.short_count;
        results->tied_count += worker->tally.tied_count;
        results->reach = mwm_max(results->reach, sqrt(worker->tally.reach_square));
    }
    return status;
}
