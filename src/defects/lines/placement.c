/* Places each stretch of line in a grain, or in a boundary. */
#include "placement.h"

#include <string.h>

/* In crossings, of which 3 make 2 d. Shorter stretches go with those beside them. */
enum { SHORTEST_IN_GRAIN = 5, SHORTEST_IN_BOUNDARY = 3 };

typedef struct {
    const mwm_network *network;
    const uint32_t *entries;
    size_t count;
} stretch;

static uint32_t *grain_at(const stretch *s, size_t k) {
    return &s->network->grains[s->entries[k] / 2];
}

static size_t end_of_run(const stretch *s, size_t first) {
    size_t end = first + 1;
    while (end < s->count && *grain_at(s, end) == *grain_at(s, first)) end++;
    return end;
}

static void place_chain(const stretch *s) {
    for (size_t k = 0; k < s->count; k++)
        *grain_at(s, k) = s->network->crossings[s->entries[k] / 2].grain;
    for (size_t first = 0, end = 0; first < s->count; first = end) {
        end = end_of_run(s, first);
        if (end - first >= SHORTEST_IN_GRAIN || end - first == s->count) continue;
        for (size_t k = first; k < end; k++) *grain_at(s, k) = 0;
    }
    for (size_t first = 0, end = 0; first < s->count; first = end) {
        end = end_of_run(s, first);
        if (*grain_at(s, first) || end - first >= SHORTEST_IN_BOUNDARY) continue;
        const uint32_t before = first ? *grain_at(s, first - 1) : 0,
                       after = end < s->count ? *grain_at(s, end) : 0;
        if (before && after && before != after) continue;
        for (size_t k = first; k < end; k++) *grain_at(s, k) = before ? before : after;
    }
}

cspmwm_status mwm_place_in_grains(const mwm_network *n) {
    mwm_chain chain = {0};
    bool traced = true;
    for (size_t k = 0; traced && k < n->count; k++) {
        if (n->gone[k] || n->seen[k]) continue;
        traced = mwm_trace(n, k, &chain);
        if (traced) place_chain(&(stretch){n, chain.entries.items, chain.entries.count});
    }
    memset(n->seen, 0, n->count * sizeof *n->seen);
    mwm_chain_release(&chain);
    return traced ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
