/* Walks the lattice from bond to bond.
 *
 * Each atom has its own axes, so a step also takes the symmetry operation between those of its two
 * ends. The walk therefore passes through faults and twins, and stays in its grain. */
#include "walk.h"

#include <stdlib.h>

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

void mwm_open_bonds(mwm_local_lattice *locals, size_t count) {
    for (uint32_t point = 0; point < count; point++) {
        const mwm_local_lattice *local = &locals[point];
        if (!local->crystal) continue;
        const int size = mwm_shell_of((cspmwm_crystal)local->crystal)->size;
        for (int k = 0; k < size; k++)
            if (local->bonds[k] > point && locals[local->bonds[k]].crystal)
                open_bond(locals, point, k);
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

static uint32_t leave(const mwm_walk *w, uint32_t slot, uint32_t visited) {
    const uint32_t point = w->points ? w->points[slot] : slot;
    const mwm_local_lattice *local = &w->locals[point];
    const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)local->crystal);
    const mwm_stop from = w->stops[slot];
    unsigned open = 0;
    for (unsigned left = local->walkable; left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        const uint32_t other = w->points ? w->slots[local->bonds[k]] : local->bonds[k];
        if (other >= w->count) continue;
        mwm_stop *old = &w->stops[other], next = {.walk = from.walk};
        const int8_t *v = shell->sixths[k];
        int gap = 0;
        for (int d = 0; d < 3; d++) {
            next.at[d] = from.at[d] + from.turn[d][0] * v[0] + from.turn[d][1] * v[1] +
                         from.turn[d][2] * v[2];
            gap |= abs(next.at[d] - old->at[d]) > NEAR;
        }
        if (!old->walk || gap) {
            int operation[3][3];
            relate(local, &w->locals[local->bonds[k]], operation);
            compose(&from, operation, &next);
            if (old->walk) {
                w->on_conflict(w->context, slot, k, old, &next);
                continue;
            }
            *old = next;
            w->queue[visited++] = other;
        }
        open |= 1U << k;
    }
    if (w->open) w->open[slot] = (uint16_t)open;
    return visited;
}

uint32_t mwm_walk_from(const mwm_walk *walk, uint32_t seed) {
    enum { ONE = MWM_WHOLE_TURN };
    uint32_t visited = 1;
    walk->queue[0] = seed;
    walk->stops[seed] = (mwm_stop){{0}, {{ONE, 0, 0}, {0, ONE, 0}, {0, 0, ONE}}, seed + 1};
    for (uint32_t next = 0; next < visited; next++)
        visited = leave(walk, walk->queue[next], visited);
    return visited;
}
