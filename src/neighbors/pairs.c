/* All pairs within a cutoff.
 *
 * It searches twice, to count and to store, so that the order of the pairs does not depend on the
 * threads and no memory is spent on a second copy. */
#include "pairs.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A pair takes 40 bytes, so this allows about 5 GB, and 5 kB per atom. */
enum { FREE_PAIRS = 1 << 27, PAIRS_PER_ATOM = 128 };

typedef struct {
    size_t *offsets; /* per atom: first its number of pairs, then where they start */
    cspmwm_pairs *pairs;
    atomic_size_t counted;
    size_t limit;
} job;

static cspmwm_status count_pairs(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    job *j = context;
    const size_t own = j->offsets[atom] = block->kept;
    return atomic_fetch_add(&j->counted, own) + own > j->limit ? CSPMWM_ERROR_PAIRS : CSPMWM_OK;
}

static cspmwm_status store_pairs(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const job *j = context;
    for (size_t k = 0, at = j->offsets[atom]; k < block->kept; k++, at++) {
        j->pairs->first[at] = (int64_t)atom;
        j->pairs->second[at] = mwm_kept_atom(block, k);
        mwm_kept_vector(block, k, &j->pairs->vectors[3 * at]);
    }
    return CSPMWM_OK;
}

static bool allocate_pairs(const job *j, size_t atoms) {
    cspmwm_pairs *pairs = j->pairs;
    for (size_t atom = 0; atom < atoms; atom++) {
        size_t own = j->offsets[atom];
        j->offsets[atom] = pairs->count;
        pairs->count += own;
    }
    pairs->first = calloc(pairs->count + 1, sizeof *pairs->first);
    pairs->second = calloc(pairs->count + 1, sizeof *pairs->second);
    pairs->vectors = calloc(pairs->count + 1, 3 * sizeof *pairs->vectors);
    return pairs->first && pairs->second && pairs->vectors;
}

cspmwm_status mwm_pairs_within(mwm_search *search, const cspmwm_options *options,
                               const cspmwm_system *system, cspmwm_pairs *pairs) {
    if (!options || !system || !pairs) return CSPMWM_ERROR_NULL;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    job j = {NULL, pairs, 0, FREE_PAIRS + PAIRS_PER_ATOM * system->count};
    mwm_query query = {system, 0, options->cutoff, 0, count_pairs, &j, NULL};
    cspmwm_status status = mwm_count_threads(options->threads, &query.threads);
    if (status) return status;
    j.offsets = calloc(system->count + 1, sizeof *j.offsets);
    if (!j.offsets) return CSPMWM_ERROR_MEMORY;

    status = mwm_search_run(search, &query);
    if (!status && !allocate_pairs(&j, system->count)) status = CSPMWM_ERROR_MEMORY;
    query.found = store_pairs;
    if (!status) status = mwm_search_run(search, &query);
    if (status) cspmwm_pairs_free(pairs);
    free(j.offsets);
    return status;
}

void cspmwm_pairs_free(cspmwm_pairs *pairs) {
    if (!pairs) return;
    free(pairs->first);
    free(pairs->second);
    free(pairs->vectors);
    *pairs = (cspmwm_pairs){0};
}
