/* Walks the lattice from bond to bond.
 *
 * Each atom has its own axes, so a step also takes the symmetry operation between those of its two
 * ends. The walk therefore passes through faults and twins, and stays in its grain. */
#include "walk.h"

#include "defects/crystal/bonds.h"

#include <stdlib.h>

/* Less than any lattice vector, and more than rounding. */
enum { NEAR = 12 };

static void compose(const mwm_ideal *from, int operation[3][3], mwm_ideal *to) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            int sum = 0;
            for (int d = 0; d < 3; d++) sum += from->turn[i][d] * operation[d][j];
            to->turn[i][j] = (int8_t)(int)mwm_round(mwm_max(mwm_min(sum * (1.0 / 3), 127), -127));
        }
}

static bool is_near(uint64_t a, uint64_t b) {
    int32_t gap[3];
    mwm_unpack(a - b, gap);
    return abs(gap[0]) <= NEAR && abs(gap[1]) <= NEAR && abs(gap[2]) <= NEAR;
}

/* by_grain: leaves out atoms of another crystal that have not been visited. */
static inline uint32_t leave(const mwm_walk *w, uint32_t slot, unsigned bonds, bool by_grain,
                             uint32_t visited) {
    const mwm_local_lattice *local = &w->locals[w->points ? w->points[slot] : slot];
    const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)local->crystal);
    const mwm_ideal from = w->ideals[slot];
    int64_t steps[3];
    for (int d = 0; d < 3; d++)
        steps[d] = from.turn[0][d] + from.turn[1][d] * (INT64_C(1) << MWM_IDEAL_BITS) +
                   from.turn[2][d] * (INT64_C(1) << 2 * MWM_IDEAL_BITS);

    /* Most bonds lead to where they should, so first find the others, without a branch. */
    uint64_t ends[MWM_MAX_SHELL];
    uint32_t others[MWM_MAX_SHELL];
    unsigned news = 0;
    for (unsigned left = local->walkable & bonds; left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        const int8_t *v = shell->sixths[k];
        const uint32_t other = others[k] = w->points ? w->slots[local->bonds[k]] : local->bonds[k];
        const unsigned inside = other < w->count;
        ends[k] = from.at + (uint64_t)(steps[0] * v[0] + steps[1] * v[1] + steps[2] * v[2]);
        news |= (inside & (w->ideals[other & -inside].at != ends[k])) << k;
    }
    for (; news; news &= news - 1) {
        const int k = __builtin_ctz(news);
        mwm_ideal *old = &w->ideals[others[k]], next = from;
        next.at = ends[k];
        if (old->at ? is_near(next.at, old->at)
                    : by_grain && w->locals[local->bonds[k]].crystal != local->crystal)
            continue;
        if (!(local->aligned >> k & 1)) {
            int operation[3][3];
            mwm_relate(local, &w->locals[local->bonds[k]], operation);
            compose(&from, operation, &next);
        }
        if (old->at) {
            w->on_conflict(w->context, slot, k, old, &next);
        } else {
            *old = next;
            w->queue[visited++] = others[k];
            __builtin_prefetch(w->locals[local->bonds[k]].bonds);
        }
    }
    return visited;
}

static void start_at(const mwm_walk *walk, uint32_t seed, uint32_t place) {
    enum { ONE = MWM_WHOLE_TURN };
    walk->queue[place] = seed;
    /* The bit above the coordinates keeps an ideal place from being 0. */
    walk->ideals[seed] = (mwm_ideal){UINT64_C(1) << 63, {{ONE, 0, 0}, {0, ONE, 0}, {0, 0, ONE}}};
}

uint32_t mwm_walk_from(const mwm_walk *walk, uint32_t seed) {
    uint32_t visited = 1;
    start_at(walk, seed, 0);
    for (uint32_t next = 0; next < visited; next++)
        visited = leave(walk, walk->queue[next], ~0U, false, visited);
    return visited;
}

void mwm_walk_by_grain(const mwm_walk *walk) {
    /* Places in the queue: the next to leave within its grain, and the next to leave it from. */
    uint32_t visited = 0, next = 0, crossing = 0;
    for (uint32_t seed = 0; seed < walk->count; seed++) {
        if (!walk->locals[seed].walkable || walk->ideals[seed].at) continue;
        start_at(walk, seed, visited++);
        for (; crossing < visited; crossing++) {
            while (next < visited) visited = leave(walk, walk->queue[next++], ~0U, true, visited);
            const uint32_t slot = walk->queue[crossing];
            const mwm_local_lattice *local = &walk->locals[slot];
            for (unsigned left = local->walkable & ~local->aligned; left; left &= left - 1) {
                visited = leave(walk, slot, left & -left, false, visited);
                while (next < visited)
                    visited = leave(walk, walk->queue[next++], ~0U, true, visited);
            }
        }
    }
}
