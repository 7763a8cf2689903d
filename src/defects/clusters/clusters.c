/* Clusters, by union-find over the pairs as the search meets them, so that none is stored. */
#include "clusters.h"

static int64_t find_root(int64_t *parent, int64_t atom) {
    for (; parent[atom] != atom; atom = parent[atom]) parent[atom] = parent[parent[atom]];
    return atom;
}

static cspmwm_status join_neighbors(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    int64_t *parent = context;
    for (size_t k = 0; k < block->kept; k++) {
        int64_t a = find_root(parent, (int64_t)atom);
        int64_t b = find_root(parent, mwm_kept_atom(block, k));
        parent[a > b ? a : b] = a > b ? b : a;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_clusters(mwm_search *search, const cspmwm_system *system, double link,
                           int64_t *labels) {
    if (!system || (system->count && !labels)) return CSPMWM_ERROR_NULL;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    for (size_t atom = 0; atom < system->count; atom++) labels[atom] = (int64_t)atom;
    cspmwm_status status =
        mwm_search_run(search, &(mwm_query){system, 0, link, 1, join_neighbors, labels, NULL});
    /* A parent comes before its child, so it already holds the root. */
    for (size_t atom = 0; atom < system->count; atom++) labels[atom] = labels[labels[atom]];
    return status;
}
