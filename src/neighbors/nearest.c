/* Each centre's N nearest neighbours, in order. */
#include "nearest.h"

typedef struct {
    size_t n;
    int64_t *indices;
    double *vectors;
} job;

static cspmwm_status store_nearest(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const job *j = context;
    mwm_sort_kept(block);
    for (size_t k = 0; k < j->n; k++) {
        int64_t *index = &j->indices[atom * j->n + k];
        double *r = &j->vectors[3 * (atom * j->n + k)];
        if (k < block->kept) {
            *index = mwm_kept_atom(block, k);
            mwm_kept_vector(block, k, r);
        } else {
            *index = -1;
            r[0] = r[1] = r[2] = NAN;
        }
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_nearest(mwm_search *search, const cspmwm_options *options,
                          const cspmwm_system *system, int64_t *indices, double *vectors) {
    if (!options || !system || (system->count && (!indices || !vectors))) return CSPMWM_ERROR_NULL;
    if (options->n < 1 || options->n > CSPMWM_MAX_NEAREST) return CSPMWM_ERROR_N;
    job j = {(size_t)options->n, indices, vectors};
    mwm_query query = {system, j.n, options->cutoff, 0, store_nearest, &j, NULL};
    cspmwm_status status = mwm_count_threads(options->threads, &query.threads);
    return status ? status : mwm_search_run(search, &query);
}
