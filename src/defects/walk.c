/* Walks the lattice from bond to bond.
 *
 * Each atom has its own axes, so a step also takes the symmetry operation between those of its two
 * ends. The walk therefore passes through faults and twins, and stays in its grain. */
#include "walk.h"

#include <stdlib.h>
#include <string.h>

/* The sum of the squared differences between two atoms' axes, beyond which a boundary parts them.
 */
#define MAX_BEND 0.1
/* Less than any lattice vector, and more than rounding. */
enum { NEAR = 12 };

static inline int nearest_whole(double value) { return (int)mwm_round(value); }

/* Between two shells of one crystal the operation's elements are whole, or thirds if one is hcp.
 * operation: in thirds, from b's axes to a's. Returns the bend that is left. */
static double relate(const mwm_local_lattice *a, const mwm_local_lattice *b, int operation[3][3]) {
    const int parts = a->crystal == CSPMWM_HCP || b->crystal == CSPMWM_HCP ? 3 : 1;
    double bend = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            int sum = 0;
            for (int d = 0; d < 3; d++) sum += a->rotation[d][i] * b->rotation[d][j];
            const double element = MWM_TURN_UNIT * MWM_TURN_UNIT * sum;
            operation[i][j] = nearest_whole(parts * element) * (3 / parts);
            const double rest = element - operation[i][j] * (1.0 / 3);
            bend += rest * rest;
        }
    return bend;
}

/* Opens a bond both ways, if its two ends agree on it and on their axes. */
static void open_bond(mwm_local_lattice *locals, uint32_t from, int k) {
    mwm_local_lattice *a = &locals[from], *b = &locals[a->bonds[k]];
    const int8_t *there = mwm_shell_of((cspmwm_crystal)a->crystal)->sixths[k];
    const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)b->crystal);
    int back = 0, operation[3][3];
    while (back < shell->size && b->bonds[back] != from) back++;
    if (back == shell->size || relate(a, b, operation) > MAX_BEND) return;
    for (int i = 0; i < 3; i++) {
        const int *row = operation[i], *next = operation[(i + 1) % 3];
        const int8_t *v = shell->sixths[back];
        if (row[0] * v[0] + row[1] * v[1] + row[2] * v[2] != -3 * there[i] ||
            row[0] * row[0] + row[1] * row[1] + row[2] * row[2] != 9 ||
            row[0] * next[0] + row[1] * next[1] + row[2] * next[2] != 0)
            return;
    }
    a->walkable |= (uint16_t)(1U << k);
    b->walkable |= (uint16_t)(1U << back);
}

/* The quick case: cubic shells whose axes are so near that the operation is none. */
static inline bool is_aligned(const mwm_local_lattice *a, const mwm_local_lattice *b) {
    int16_t gaps[8];
    memcpy(gaps, a->rotation, sizeof gaps);
    int16_t others[8];
    memcpy(others, b->rotation, sizeof others);
    /* Coarser units keep the sum from overflowing. */
    int sum = (a->rotation[2][2] >> 3) - (b->rotation[2][2] >> 3);
    sum *= sum;
    for (int k = 0; k < 8; k++) gaps[k] = (int16_t)((gaps[k] >> 3) - (others[k] >> 3));
    for (int k = 0; k < 8; k++) sum += gaps[k] * gaps[k];
    return a->crystal == b->crystal && a->crystal != CSPMWM_HCP &&
           sum < (int)(0.8 * MAX_BEND / (64 * MWM_TURN_UNIT * MWM_TURN_UNIT));
}

void mwm_open_bonds(mwm_local_lattice *locals, size_t count) {
    for (uint32_t point = 0; point < count; point++) {
        mwm_local_lattice *a = &locals[point];
        if (!a->crystal) continue;
        unsigned later = 0;
        for (int k = 0; k < MWM_MAX_SHELL; k++)
            later |= (unsigned)((int32_t)a->bonds[k] > (int32_t)point) << k;
        for (; later; later &= later - 1) {
            const int k = __builtin_ctz(later),
                      back = mwm_opposite_place((cspmwm_crystal)a->crystal, k);
            mwm_local_lattice *b = &locals[a->bonds[k]];
            if (b->bonds[back] == point && is_aligned(a, b)) {
                a->aligned |= (uint16_t)(1U << k);
                b->aligned |= (uint16_t)(1U << back);
            } else if (b->crystal) {
                open_bond(locals, point, k);
            }
        }
        a->walkable |= a->aligned;
    }
}

static void compose(const mwm_stop *from, int operation[3][3], mwm_stop *to) {
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            int sum = 0;
            for (int d = 0; d < 3; d++) sum += from->turn[i][d] * operation[d][j];
            to->turn[i][j] = (int8_t)nearest_whole(mwm_max(mwm_min(sum * (1.0 / 3), 127), -127));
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
    const mwm_stop from = w->stops[slot];
    int64_t steps[3];
    for (int d = 0; d < 3; d++)
        steps[d] = from.turn[0][d] + from.turn[1][d] * (INT64_C(1) << MWM_STOP_BITS) +
                   from.turn[2][d] * (INT64_C(1) << 2 * MWM_STOP_BITS);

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
        news |= (inside & (w->stops[other & -inside].at != ends[k])) << k;
    }
    for (; news; news &= news - 1) {
        const int k = __builtin_ctz(news);
        mwm_stop *old = &w->stops[others[k]], next = from;
        next.at = ends[k];
        if (old->at ? is_near(next.at, old->at)
                    : by_grain && w->locals[local->bonds[k]].crystal != local->crystal)
            continue;
        if (!(local->aligned >> k & 1)) {
            int operation[3][3];
            relate(local, &w->locals[local->bonds[k]], operation);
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
    /* The bit above the coordinates keeps a stop from being 0. */
    walk->stops[seed] = (mwm_stop){UINT64_C(1) << 63, {{ONE, 0, 0}, {0, ONE, 0}, {0, 0, ONE}}};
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
        if (!walk->locals[seed].walkable || walk->stops[seed].at) continue;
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
