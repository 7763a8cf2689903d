/* Empty sites that touch count together or not at all. */
#include "hollows.h"

#include <stdlib.h>
#include <string.h>

static bool list_hollows(mwm_hollows *all, const mwm_division *division, const mwm_array *shared,
                         double width) {
    all->positions = calloc(shared->count + 1, sizeof *all->positions);
    all->counts = calloc(shared->count + 1, sizeof *all->counts);
    if (!all->positions || !all->counts) return false;
    const mwm_hollow *hollows = shared->memory.data;
    for (size_t k = 0; k < shared->count; k++)
        memcpy(all->positions[k], hollows[k].position, sizeof *all->positions);
    return !mwm_periodic_balls_build(&all->balls, &division->basis, shared->count,
                                     all->positions[0], width);
}

/* One with a neighbour that is neither taken nor a hollow is open, and so are all that it leads to.
 */
static bool rule_out_open(mwm_hollows *all, const mwm_array *shared, double adjacent) {
    const mwm_hollow *hollows = shared->memory.data;
    mwm_array open = {0};
    bool done = true;
    for (size_t k = 0; done && k < shared->count; k++) {
        done = !mwm_periodic_ball(&all->balls, all->positions[k], adjacent);
        all->counts[k] = all->balls.hits.count == (size_t)hollows[k].empty_neighbors + 1;
        if (!all->counts[k]) done = done && mwm_push(&open, &k, sizeof k);
    }
    for (size_t next = 0; done && next < open.count; next++) {
        const size_t k = ((const size_t *)open.memory.data)[next];
        done = !mwm_periodic_ball(&all->balls, all->positions[k], adjacent);
        const mwm_hit *hits = all->balls.hits.memory.data;
        for (size_t m = 0; done && m < all->balls.hits.count; m++) {
            if (all->counts[hits[m].point]) done = mwm_push(&open, &hits[m].point, sizeof(size_t));
            all->counts[hits[m].point] = false;
        }
    }
    mwm_clear(&open);
    return done;
}

cspmwm_status mwm_judge_hollows(mwm_hollows *all, const mwm_division *division, double adjacent,
                                double same, mwm_array *own) {
    all->same = same;
    const int rank = division->processes.rank;
    for (size_t k = 0; k < own->count; k++) ((mwm_hollow *)own->memory.data)[k].rank = rank;
    if (mwm_share(&division->processes, own, sizeof(mwm_hollow)) ||
        !list_hollows(all, division, own, 2 * adjacent) || !rule_out_open(all, own, adjacent))
        return CSPMWM_ERROR_MEMORY;
    mwm_hollow *hollows = own->memory.data;
    size_t kept = 0;
    for (size_t k = 0; k < own->count; k++)
        if (all->counts[k] && hollows[k].rank == rank) hollows[kept++] = hollows[k];
    own->count = kept;
    return CSPMWM_OK;
}

cspmwm_status mwm_find_vacancy(const mwm_hollows *all, mwm_periodic_balls *balls, const double x[3],
                               bool *found) {
    const cspmwm_status status = mwm_periodic_ball(balls, x, all->same);
    const mwm_hit *hits = balls->hits.memory.data;
    *found = !status && balls->hits.count > 0 && all->counts[hits->point];
    return status;
}

void mwm_hollows_release(mwm_hollows *all) {
    free((void *)all->positions);
    free(all->counts);
    mwm_periodic_balls_release(&all->balls);
}
