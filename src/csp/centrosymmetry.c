/* From positions to values: feeds the search's neighbours to the matcher, a batch at a time. */
#include "centrosymmetry.h"

#include "axes.h"
#include "crystal.h"
#include "hcp.h"
#include "spacing_kernels.h"

#include <float.h>
#include <string.h>

typedef struct {
    const cspmwm_options *options;
    cspmwm_crystal crystal;
    cspmwm_results *results;
    mwm_shell_log log;
    mwm_matcher *matchers;
    const mwm_spacing_kernels *kernels;
} job;

static double hcp_value(const job *j, const mwm_batch *batch, int lane,
                        const mwm_pairing *pairing) {
    const double value = mwm_hcp_value(batch, lane, pairing);
    return j->options->normalize ? mwm_normalized(value, batch, lane, j->options->n) : value;
}

static cspmwm_status solve_batch(void *context, int thread, const mwm_batch *batch,
                                 const double *apart) {
    const job *j = context;
    const cspmwm_results *out = j->results;
    const int n = j->options->n, count = batch->count;
    const bool hexagonal = mwm_is_hexagonal(j->crystal);
    double values[MWM_BATCH];
    double spacings[MWM_BATCH], mean_squares[MWM_BATCH];
    if (out->spacing || out->mean_square) j->kernels->spacings(batch, n, spacings, mean_squares);
    double off_center[MWM_BATCH];
    if (out->off_center) j->kernels->off_center(batch, n, off_center);
    mwm_pairing pairs[MWM_BATCH];
    cspmwm_status status = mwm_matcher_solve(&j->matchers[thread], batch, apart, values,
                                             out->axes || hexagonal ? pairs : NULL);
    for (int lane = 0; !status && lane < count; lane++) {
        size_t atom = batch->atoms[lane];
        out->values[atom] = hexagonal ? hcp_value(j, batch, lane, &pairs[lane]) : values[lane];
        if (out->axes) mwm_axes(batch, lane, n, &pairs[lane], out->axes + 9 * atom);
        if (out->mean_square) out->mean_square[atom] = mean_squares[lane];
        if (out->spacing) out->spacing[atom] = spacings[lane];
        if (out->off_center) out->off_center[atom] = off_center[lane];
    }
    return status;
}

static cspmwm_status solve_shells(void *context, int thread, const mwm_shells *shells) {
    const job *j = context;
    const cspmwm_status status =
        j->log.found_batch ? j->log.found_batch(j->log.context, thread, shells) : CSPMWM_OK;
    if (status) return status;
    return solve_batch(context, thread, &shells->batch, shells->lattice ? shells->apart : NULL);
}

static cspmwm_status flush(job *j, int thread) {
    mwm_batch *batch = &j->matchers[thread].batch;
    const cspmwm_status status = solve_batch(j, thread, batch, NULL);
    batch->count = 0;
    return status;
}

static void store_short(const job *j, size_t atom) {
    const cspmwm_results *out = j->results;
    out->values[atom] = j->options->fill;
    if (out->axes) memset(out->axes + 9 * atom, 0, sizeof(double[9]));
    if (out->mean_square) out->mean_square[atom] = NAN;
    if (out->spacing) out->spacing[atom] = NAN;
    if (out->off_center) out->off_center[atom] = NAN;
}

static cspmwm_status add_to_batch(void *context, int thread, mwm_candidates *candidates,
                                  size_t atom) {
    job *j = context;
    const size_t inner = mwm_inner_neighbors(j->crystal);
    const cspmwm_status status =
        j->log.found ? j->log.found(j->log.context, thread, candidates, atom) : CSPMWM_OK;
    if (status) return status;
    if (candidates->kept < inner + (size_t)j->options->n) {
        store_short(j, atom);
        return CSPMWM_OK;
    }
    if (j->crystal == CSPMWM_WURTZITE)
        mwm_keep_tetrahedral_shell(candidates);
    else if (inner)
        mwm_drop_nearest(candidates, inner);
    mwm_batch *batch = &j->matchers[thread].batch;
    mwm_add_to_batch(candidates, (size_t)j->options->n, atom, batch);
    return batch->count == MWM_BATCH ? flush(j, thread) : CSPMWM_OK;
}

static bool any_center(const cspmwm_system *system) {
    for (size_t atom = 0; atom < system->count; atom++)
        if (mwm_role(system, atom) & CSPMWM_CENTER) return true;
    return false;
}

cspmwm_status mwm_centrosymmetry(mwm_search *search, mwm_matchers *matchers,
                                 const cspmwm_options *options, cspmwm_crystal crystal,
                                 const cspmwm_system *system, mwm_shell_log log,
                                 cspmwm_results *results) {
    if (!options || !system || !results || (!results->values && any_center(system)))
        return CSPMWM_ERROR_NULL;
    results->short_count = results->tied_count = 0;
    results->reach = 0;
    cspmwm_status status = crystal ? mwm_check_crystal(crystal, options->n) : CSPMWM_OK;
    if (!status) status = mwm_matchers_prepare(matchers, options);
    if (status) return status;

    job j = {options, crystal,        results,
             log,     matchers->each, MWM_FOR_ISA(mwm_spacing_kernels, search->isa)};
    const size_t inner = mwm_inner_neighbors(crystal);
    const mwm_query query = {.system = system,
                             .n = mwm_neighbors_needed(crystal, options->n),
                             .cutoff = options->cutoff,
                             .threads = matchers->threads,
                             .found = add_to_batch,
                             .found_batch = inner ? NULL : solve_shells,
                             .context = &j};
    status = mwm_search_run(search, &query);
    for (int k = 0; !status && k < matchers->threads; k++) status = flush(&j, k);
    if (status) return status;
    results->short_count = search->tally.short_count;
    results->tied_count = search->tally.tied_count;
    results->reach = results->short_count ? options->cutoff : sqrt(search->tally.reach_square);
    return CSPMWM_OK;
}

cspmwm_options cspmwm_default_options(void) {
    return (cspmwm_options){.n = 12, .threads = 1, .cutoff = INFINITY, .fill = NAN};
}

/* No pair's sum is longer than the diameter. In hcp, the square of three such sums counts a third.
 */
double mwm_largest_csp(const cspmwm_options *options, cspmwm_crystal crystal, double radius) {
    const double largest = (mwm_is_hexagonal(crystal) ? 3 : 2) * options->n * radius * radius;
    return options->normalize ? 1 : mwm_min(largest, FLT_MAX);
}
