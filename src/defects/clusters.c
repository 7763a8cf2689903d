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

typedef struct {
    const double *positions;
    const mwm_lattice *lattice;
    mwm_link *links;
} periodic_job;

/* Points the atom straight at its root, halving the path on the way. */
static mwm_link *to_root(mwm_link *links, int64_t atom) {
    mwm_link *own = &links[atom];
    while (links[own->root].root != own->root) {
        mwm_link *parent = &links[own->root];
        const mwm_link *grandparent = &links[parent->root];
        for (int d = 0; d < 3; d++) own->shift[d] += parent->shift[d] += grandparent->shift[d];
        own->root = parent->root = grandparent->root;
    }
    return own;
}

static cspmwm_status join_images(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const periodic_job *j = context;
    for (size_t k = 0; k < block->kept; k++) {
        const size_t other = mwm_kept_atom(block, k);
        const mwm_link a = *to_root(j->links, (int64_t)atom),
                       b = *to_root(j->links, (int64_t)other);
        mwm_link *low = &j->links[a.root < b.root ? a.root : b.root],
                 *high = &j->links[a.root < b.root ? b.root : a.root];
        double r[3];
        mwm_kept_vector(block, k, r);
        for (int d = 0; d < 3; d++)
            r[d] += j->positions[3 * atom + d] - j->positions[3 * other + d];
        for (int d = 0; d < j->lattice->periodic; d++) {
            /* What brings the other's root beside this one's. */
            const int32_t shift =
                a.shift[d] + (int32_t)mwm_round(mwm_dot(j->lattice->inverse[d], r)) - b.shift[d];
            if (low == high)
                low->spans |= (shift != 0) << d;
            else
                high->shift[d] = a.root < b.root ? shift : -shift;
        }
        low->spans |= high->spans;
        high->root = low->root;
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_periodic_clusters(mwm_search *search, const cspmwm_system *system,
                                    const mwm_lattice *lattice, double link, mwm_link *links) {
    for (size_t atom = 0; atom < system->count; atom++)
        links[atom] = (mwm_link){.root = (int64_t)atom};
    const cspmwm_status status = mwm_search_run(
        search, &(mwm_query){system, 0, link, 1, join_images,
                             &(periodic_job){system->positions, lattice, links}, NULL});
    for (size_t atom = 0; atom < system->count; atom++) to_root(links, (int64_t)atom);
    return status;
}
