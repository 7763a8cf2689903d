/* The bonds between atoms whose shells fit a lattice. */
#include "bonds.h"

#include <stdlib.h>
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

/* The nearest of the directions that a bond in diamond can have. The last six are mirrored in the
 * basal plane, so only an hcp shell has them. */
static void ideal_inner_bond(const mwm_scene *scene, uint32_t from, int bond, int twelfths[3]) {
    static const int8_t directions[7][3] = {{3, 3, 3},  {3, 3, -3}, {3, -3, 3}, {-3, 3, 3},
                                            {1, 1, -5}, {1, -5, 1}, {-5, 1, 1}};
    const mwm_local_lattice *local = &scene->locals[from];
    const mwm_matrix rotation = mwm_rotation_of(local), back = mwm_transposed(&rotation);
    double r[3], most = -1;
    mwm_bond_vector(scene, from, local->bonds[bond], r);
    mwm_apply(&back, r, r);
    for (int k = 0; k < (local->crystal == CSPMWM_HCP ? 7 : 4); k++) {
        const int8_t *v = directions[k];
        const double along = v[0] * r[0] + v[1] * r[1] + v[2] * r[2];
        if (fabs(along) <= most) continue;
        most = fabs(along);
        for (int d = 0; d < 3; d++) twelfths[d] = along < 0 ? -v[d] : +v[d];
    }
}

void mwm_ideal_bond(const mwm_scene *scene, uint32_t from, int bond, int twelfths[3]) {
    const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)scene->locals[from].crystal);
    for (int d = 0; d < 3; d++) twelfths[d] = bond < shell->size ? 2 * shell->sixths[bond][d] : 0;
    if (bond >= shell->size) ideal_inner_bond(scene, from, bond, twelfths);
}

/* Opens a bond both ways, if its two ends agree on it and on their axes. */
static void open_bond(const mwm_scene *scene, uint32_t from, int k) {
    mwm_local_lattice *a = &scene->locals[from], *b = &scene->locals[a->bonds[k]];
    int back = 0, operation[3][3], there[3], v[3];
    while (back < MWM_MAX_BONDS && b->bonds[back] != from) back++;
    if (back == MWM_MAX_BONDS || mwm_relate(a, b, operation) > MAX_BEND) return;
    mwm_ideal_bond(scene, from, k, there);
    mwm_ideal_bond(scene, a->bonds[k], back, v);
    for (int i = 0; i < 3; i++) {
        const int *row = operation[i], *next = operation[(i + 1) % 3];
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

static void open_all(const mwm_scene *scene) {
    mwm_local_lattice *locals = scene->locals;
    const int size = mwm_shell_of(scene->crystal)->size;
    for (uint32_t point = 0; point < mwm_bonded(scene)->count; point++) {
        mwm_local_lattice *a = &locals[point];
        if (!a->crystal) continue;
        unsigned later = 0;
        for (int k = 0; k < MWM_MAX_BONDS; k++)
            later |= (unsigned)((int32_t)a->bonds[k] > (int32_t)point) << k;
        for (; later; later &= later - 1) {
            const int k = __builtin_ctz(later),
                      back = k < size ? mwm_opposite_place((cspmwm_crystal)a->crystal, k) : 0;
            mwm_local_lattice *b = &locals[a->bonds[k]];
            if (k < size && b->bonds[back] == point && is_aligned(a, b)) {
                a->aligned |= (uint16_t)(1U << k);
                b->aligned |= (uint16_t)(1U << back);
            } else if (b->crystal) {
                open_bond(scene, point, k);
            }
        }
        a->walkable |= a->aligned;
    }
}

cspmwm_status mwm_open_bonds(const mwm_scene *scene) {
    const size_t points = mwm_bonded(scene)->count;
    open_all(scene);
    uint8_t *open = calloc(points + 1, 1);
    if (!open) return CSPMWM_ERROR_MEMORY;
    const unsigned shell = (1U << mwm_shell_of(scene->crystal)->size) - 1;
    for (size_t atom = 0; atom < scene->owned && atom < points; atom++)
        open[atom] = (uint8_t)__builtin_popcount(scene->locals[atom].walkable & shell);
    /* That saves a shell's depth of halo. */
    const cspmwm_status status = mwm_forward_bonded(scene, open, 1);
    for (size_t point = 0; !status && point < points; point++)
        scene->locals[point].open = open[point];
    free(open);
    return status;
}
