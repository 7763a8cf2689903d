/* Gives each tangle of lines to one process, and tells whether the processes see theirs alike.
 *
 * Each crossing has a hash of its face and of all that is in its tangle. Its finder adds that to a
 * balance, and the tangle's owner takes it away. One that sees only a part gets other hashes. */
#include "tangles.h"

#include "base/sets.h"

/* Lines share their axes where the b nearly add up, and a node where they do exactly. */
static void join_at_nodes(const mwm_network *n, const mwm_curves *curves, int64_t *parents) {
    const mwm_line *lines = curves->lines.items;
    for (size_t k = 0; k < 2 * curves->lines.count; k++) {
        const uint32_t end = mwm_end_of_line(curves, k / 2, (int)(k % 2));
        const size_t other = curves->segments[n->ends[end].next / 2].line;
        const int64_t node = lines[k / 2].ends[k % 2];
        if (lines[other].ends[0] != node && lines[other].ends[1] != node &&
            !mwm_is_balanced(n, end))
            continue;
        mwm_unite(parents, (int64_t)k / 2, (int64_t)other);
    }
}

static uint64_t hash_of(const mwm_crossing *c, uint64_t start) {
    for (int d = 0; d < 3; d++) start = mwm_mixed(start + (uint64_t)c->cell[d]);
    return mwm_mixed(start + c->axis);
}

static uint64_t digest_of(const mwm_network *n, const mwm_curves *curves, size_t line) {
    size_t count = 0;
    const uint32_t *entries = mwm_entries_of(curves, line, &count);
    uint64_t digest = 0;
    for (size_t k = 0; k < count; k++) digest = hash_of(&n->crossings[entries[k] / 2], digest);
    return digest;
}

const mwm_crossing *mwm_lowest_crossing(const mwm_network *network, const mwm_curves *curves,
                                        size_t line) {
    size_t count = 0;
    const uint32_t *entries = mwm_entries_of(curves, line, &count);
    uint32_t lowest = entries[0];
    for (size_t k = 1; k < count; k++) lowest = entries[k] < lowest ? entries[k] : lowest;
    return &network->crossings[lowest / 2];
}

bool mwm_claim_tangles(const mwm_network *network, const mwm_curves *curves, int rank, bool *owned,
                       double *balance) {
    const size_t count = curves->lines.count;
    int64_t *parents = calloc(2 * count + 1, sizeof *parents);
    if (!parents) return false;
    uint64_t *digests = (uint64_t *)parents + count; /* of each tangle, at its root */
    mwm_start_sets(parents, count);
    join_at_nodes(network, curves, parents);
    for (size_t line = 0; line < count; line++) {
        const size_t root = (size_t)mwm_root_of(parents, (int64_t)line);
        digests[root] += digest_of(network, curves, line);
        owned[line] =
            root == line ? mwm_lowest_crossing(network, curves, line)->rank == rank : owned[root];
    }
    uint32_t sum = 0;
    for (size_t k = 0; k < network->count; k++) {
        if (network->gone[k]) continue;
        const size_t line = curves->segments[k].line;
        const uint32_t hash =
            (uint32_t)hash_of(&network->crossings[k], digests[mwm_root_of(parents, (int64_t)line)]);
        if (network->crossings[k].rank == rank) sum += hash;
        if (owned[line]) sum -= hash;
    }
    *balance = sum;
    free(parents);
    return true;
}
