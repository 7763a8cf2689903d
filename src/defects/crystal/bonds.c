/* The bonds between atoms whose shells fit a lattice. */
#include "bonds.h"

#include <string.h>

/* The sum of the squared differences between two atoms' axes, beyond which a boundary parts them.
 */
#define MAX_BEND 0.1

double mwm_relate(const mwm_local_lattice *a, const mwm_local_lattice *b, int operation[3][3]) {
    const int parts = a->crystal == CSPMWM_HCP || b->crystal == CSPMWM_HCP ? 3 : 1;
    double bend = 0;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            int sum = 0;
            for (int d = 0; d < 3; d++) sum += a->rotation[d][i] * b->rotation[d][j];
            const double element = MWM_TURN_UNIT * MWM_TURN_UNIT * sum;
            operation[i][j] = (int)mwm_round(parts * element) * (3 / parts);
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
    if (back == shell->size || mwm_relate(a, b, operation) > MAX_BEND) return;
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
