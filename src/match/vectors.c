/* From a caller's neighbour vectors to values. */
#include "vectors.h"

#include "base/geometry.h"

enum { GRAIN = 16 * MWM_BATCH };

typedef struct {
    mwm_matcher *matchers;
    int n;
    const double *vectors;
    double *values;
    int32_t *pairs;
} job;

static bool fill_batch(mwm_batch *batch, const double *vectors, int n, int count) {
    bool in_range = true;
    batch->count = count;
    for (int lane = 0; lane < count; lane++)
        for (int i = 0; i < n; i++)
            for (int d = 0; d < 3; d++, vectors++) {
                batch->r[i][d][lane] = *vectors;
                in_range &= mwm_in_range(*vectors);
            }
    return in_range;
}

static void list_pairs(const mwm_pairing *pairing, int n, int32_t *out) {
    for (int i = 0; i < n; i++)
        if (i < pairing->partner[i]) {
            *out++ = i;
            *out++ = pairing->partner[i];
        }
}

static cspmwm_status match_range(void *context, int thread, size_t begin, size_t end) {
    const job *j = context;
    mwm_matcher *matcher = &j->matchers[thread];
    for (size_t first = begin; first < end; first += MWM_BATCH) {
        int count = end - first < MWM_BATCH ? (int)(end - first) : MWM_BATCH;
        if (!fill_batch(&matcher->batch, j->vectors + first * j->n * 3, j->n, count))
            return CSPMWM_ERROR_NONFINITE;
        double values[MWM_BATCH];
        mwm_pairing pairs[MWM_BATCH];
        cspmwm_status status =
            mwm_matcher_solve(matcher, &matcher->batch, NULL, values, j->pairs ? pairs : NULL);
        if (status) return status;
        for (int lane = 0; lane < count; lane++) {
            j->values[first + lane] = values[lane];
            if (j->pairs) list_pairs(&pairs[lane], j->n, j->pairs + (first + lane) * j->n);
        }
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_match_vectors(mwm_matchers *matchers, const cspmwm_options *options, size_t count,
                                const double *vectors, double *values, int32_t *pairs,
                                size_t *bad_atom) {
    if (!options || (count && (!vectors || !values))) return CSPMWM_ERROR_NULL;
    cspmwm_status status = mwm_matchers_prepare(matchers, options);
    if (status || !count) return status;
    status = mwm_parallel(matchers->threads, count, GRAIN, match_range,
                          &(job){matchers->each, options->n, vectors, values, pairs});
    if (status == CSPMWM_ERROR_NONFINITE) {
        size_t first_bad = 0;
        while (mwm_in_range(vectors[first_bad])) first_bad++;
        *bad_atom = first_bad / 3 / options->n;
    }
    return status;
}
