/* Clusters, by union-find over the pairs as the search meets them, so that none is stored. */
#include "clusters.h"

/* Threads may read a parent that is out of date, but it is still an ancestor. */
static int64_t parent_of(const int64_t *parents, int64_t atom) {
    return __atomic_load_n(&parents[atom], __ATOMIC_RELAXED);
}

static int64_t find_root(int64_t *parents, int64_t atom) {
    for (int64_t parent = 0; (parent = parent_of(parents, atom)) != atom;) {
        const int64_t further = parent_of(parents, parent);
        if (further != parent) __atomic_store_n(&parents[atom], further, __ATOMIC_RELAXED);
        atom = further;
    }
    return atom;
}

/* Returns the root, which is the lowest atom. */
static int64_t join(int64_t *parents, int64_t a, int64_t b) {
    while ((a = find_root(parents, a)) != (b = find_root(parents, b))) {
        const int64_t low = a < b ? a : b;
        int64_t high = a < b ? b : a;
        if (__atomic_compare_exchange_n(&parents[high], &high, low, false, __ATOMIC_RELAXED,
                                        __ATOMIC_RELAXED))
            return low;
    }
    return a;
}

static cspmwm_status join_neighbors(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    int64_t *parents = context, root = find_root(parents, (int64_t)atom);
    for (size_t k = 0; k < block->kept; k++) {
        const int64_t other = parent_of(parents, parent_of(parents, mwm_kept_atom(block, k)));
        if (other != root) root = join(parents, root, other);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_clusters(mwm_search *search, const cspmwm_system *system, double link,
                           int threads, int64_t *labels) {
    if (!system || (system->count && !labels)) return CSPMWM_ERROR_NULL;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    for (size_t atom = 0; atom < system->count; atom++) labels[atom] = (int64_t)atom;
    cspmwm_status status = mwm_search_run(
        search, &(mwm_query){system, 0, link, threads, join_neighbors, labels, NULL});
    /* A parent comes before its child, so it already holds the root. */
    for (size_t atom = 0; atom < system->count; atom++) labels[atom] = labels[labels[atom]];
    return status;
}
