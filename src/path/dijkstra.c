/* One cycle of the selector. In a complete graph, a scan for the nearest beats a heap. */
#include "graph.h"

#include <math.h>

#define NONE SIZE_MAX

static size_t set_size(const cspmwm_selector *s, size_t member) {
    size_t size = 0;
    for (size_t k = 0; k < s->count; k++) size += s->minima[k].set == s->minima[member].set;
    return size;
}

/* Returns the first minimum reached that is connected to the target, or NONE. */
static size_t search(cspmwm_selector *s, size_t source, size_t target, cspmwm_path *path) {
    /* The open minima stay in order, so that each row of weights is read front to back. */
    size_t *open = s->open, *previous = s->previous, open_count = s->count, current = source;
    double *distance = s->distance, reached = 0;
    for (size_t k = 0; k < s->count; k++) {
        open[k] = k;
        distance[k] = INFINITY;
        previous[k] = NONE;
    }
    while (current != NONE && s->minima[current].set != s->minima[target].set) {
        const double *weights = s->minima[current].weights;
        size_t nearest = NONE, kept = 0;
        double least = INFINITY;
        for (size_t k = 0; k < open_count; k++) {
            size_t other = open[k];
            if (other == current) continue;
            open[kept++] = other;
            if (reached + weights[other] < distance[other]) {
                distance[other] = reached + weights[other];
                previous[other] = current;
            }
            if (distance[other] < least) {
                least = distance[other];
                nearest = other;
            }
        }
        path->visited++;
        open_count = kept;
        current = nearest;
        reached = least;
    }
    path->weight = reached;
    return current;
}

/* Carries `previous` on to the target, by the fewest connections. The search has not passed
 * through the target's set, so its entries there are free to use. */
static void follow_connections(cspmwm_selector *s, size_t entry, size_t target) {
    size_t set = s->minima[target].set, *queue = s->open, queued = 0;
    for (size_t k = 0; k < s->count; k++)
        if (s->minima[k].set == set && k != entry) s->previous[k] = NONE;
    queue[queued++] = entry;
    for (size_t next = 0; next < queued && queue[next] != target; next++)
        for (size_t k = 0; k < s->count; k++)
            if (s->minima[queue[next]].weights[k] == 0 && s->previous[k] == NONE && k != entry) {
                s->previous[k] = queue[next];
                queue[queued++] = k;
            }
}

cspmwm_status cspmwm_selector_select(cspmwm_selector *selector, size_t start, size_t end,
                                     cspmwm_path *path) {
    if (!selector || !path) return CSPMWM_ERROR_NULL;
    if (start >= selector->count || end >= selector->count) return CSPMWM_ERROR_INDEX;
    /* The whole of the source's set is visited, and none of the target's. */
    bool from_end = set_size(selector, end) < set_size(selector, start);
    size_t source = from_end ? end : start, target = from_end ? start : end;
    *path = (cspmwm_path){.state = CSPMWM_PATH_NONE,
                          .minima = selector->path,
                          .gaps = selector->gaps,
                          .source = source};
    size_t entry = search(selector, source, target, path);
    if (entry == NONE) return CSPMWM_OK;
    follow_connections(selector, entry, target);

    path->state = entry == source ? CSPMWM_PATH_CONNECTED : CSPMWM_PATH_GAPS;
    for (size_t at = target; at != NONE; at = selector->previous[at]) path->length++;
    for (size_t at = target, k = 0; at != NONE; at = selector->previous[at], k++)
        selector->path[from_end ? k : path->length - 1 - k] = at;
    for (size_t k = 0; k + 1 < path->length; k++)
        selector->gaps[k] = selector->minima[path->minima[k]].weights[path->minima[k + 1]] > 0;
    return CSPMWM_OK;
}
