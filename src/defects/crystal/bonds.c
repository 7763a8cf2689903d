/* The bonds between atoms whose shells fit a lattice. */
#include "bonds.h"

/* The sum of the squared differences between two atoms' axes, beyond which a boundary parts them.
 */
#define MAX_BEND 0.1

double mwm_relate(const mwm_local_lattice *a, const mwm_local_lattice *b, int operation[3][3]) {
    const float parts = a->crystal == CSPMWM_HCP || b->crystal == CSPMWM_HCP ? 3 : 1;
    /* A row to a vector. */
    fvec theirs[3], rests = {0};
    for (int d = 0; d < 3; d++)
        theirs[d] = to_floats((nvec){b->rotation[d][0], b->rotation[d][1], b->rotation[d][2], 0}) *
                    (parts * (float)(MWM_TURN_UNIT * MWM_TURN_UNIT));
    for (int i = 0; i < 3; i++) {
        const fvec row = (float)a->rotation[0][i] * theirs[0] +
                         (float)a->rotation[1][i] * theirs[1] +
                         (float)a->rotation[2][i] * theirs[2],
                   nearest = rounded_to(row, 1);
        const nvec thirds = truncated(nearest * (3 / parts));
        for (int j = 0; j < 3; j++) operation[i][j] = thirds[j];
        rests += (row - nearest) * (row - nearest);
    }
    return (rests[0] + rests[1] + rests[2]) / (parts * parts);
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

/* The bond that leads back, if the two ends agree on it and on their axes; else -1. */
static int agree_on(const mwm_scene *scene, uint32_t from, int k) {
    const mwm_local_lattice *a = &scene->locals[from], *b = &scene->locals[a->bonds[k]];
    int operation[3][3], there[3], v[3];
    const int back = __builtin_ctz(mwm_bonds_to(b, from) | 1U << MWM_MAX_BONDS);
    if (back == MWM_MAX_BONDS || mwm_relate(a, b, operation) > MAX_BEND) return -1;
    mwm_ideal_bond(scene, from, k, there);
    mwm_ideal_bond(scene, a->bonds[k], back, v);
    for (int i = 0; i < 3; i++) {
        const int *row = operation[i], *next = operation[(i + 1) % 3];
        if (row[0] * v[0] + row[1] * v[1] + row[2] * v[2] != -3 * there[i] ||
            row[0] * row[0] + row[1] * row[1] + row[2] * row[2] != 9 ||
            row[0] * next[0] + row[1] * next[1] + row[2] * next[2] != 0)
            return -1;
    }
    return back;
}

/* The quick case: whether a bond leads to a cubic shell whose axes are so near that the operation
 * is none. With no branch. */
INLINE bool is_aligned(const mwm_local_lattice *locals, uint32_t point, cspmwm_crystal crystal,
                       int k) {
    const mwm_local_lattice *a = &locals[point], *b = &locals[a->bonds[k]];
    const int32_t least = (int32_t)((3 - MWM_ALIGNED_BEND / 2) / MWM_LIKENESS_UNIT);
    const uint32_t differs =
        (b->bonds[mwm_opposite_place(crystal, k)] ^ point) | (b->crystal ^ (unsigned)crystal);
    return !differs & (mwm_likeness_as_named(a, b) > least);
}

/* A bit for each such bond. Two snug shells with aligned axes agree on theirs. */
INLINE unsigned find_aligned(const mwm_local_lattice *locals, const uint32_t *origins,
                             uint32_t point, cspmwm_crystal crystal) {
    const int size = crystal == CSPMWM_BCC ? 14 : 12;
    const uint32_t origin = origins[point], *bonds = locals[point].bonds;
    unsigned aligned = 0;
    if (origin < MWM_IN_PATCH) {
#pragma GCC unroll 14
        for (int k = 0; k < size; k++)
            aligned |= (unsigned)is_aligned(locals, point, crystal, k) << k;
        return aligned;
    }
#pragma GCC unroll 14
    for (int k = size - 1; k >= 0; k--) aligned += aligned + (origins[bonds[k]] == origin);
    for (unsigned left = ~aligned & ((1U << size) - 1); left; left &= left - 1)
        aligned |= is_aligned(locals, point, crystal, __builtin_ctz(left)) ? left & -left : 0;
    return aligned;
}

/* The same as agree_on from the other end, which has the lower number. */
static bool is_open_from_earlier(const mwm_scene *scene, uint32_t point, int k) {
    const uint32_t other = scene->locals[point].bonds[k];
    for (int back = 0; back < MWM_MAX_BONDS; back++)
        if (scene->locals[other].bonds[back] == point) return agree_on(scene, other, back) == k;
    return false;
}

/* Each bond that is not aligned is opened at both ends at once, if it lies within the piece. Any
 * other is judged by each end's thread. */
static unsigned open_others(const mwm_scene *scene, uint32_t point, unsigned bonds, size_t begin,
                            size_t end) {
    unsigned open = 0;
    for (; bonds; bonds &= bonds - 1) {
        const int k = __builtin_ctz(bonds);
        const uint32_t other = scene->locals[point].bonds[k];
        mwm_local_lattice *b = &scene->locals[other];
        if ((other - begin < point - begin) | !b->crystal) continue;
        if (other < point) {
            open |= (unsigned)is_open_from_earlier(scene, point, k) << k;
            continue;
        }
        const int back = agree_on(scene, point, k);
        if (back < 0) continue;
        open |= 1U << k;
        if (other < end) b->walkable |= (uint16_t)(1U << back);
    }
    return open;
}

typedef struct {
    const mwm_scene *scene;
    const uint32_t *origins;
} job;

static cspmwm_status open_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_scene *scene = ((const job *)context)->scene;
    const uint32_t *origins = ((const job *)context)->origins;
    mwm_local_lattice *locals = scene->locals;
    const unsigned shell = (1U << mwm_shell_of(scene->crystal)->size) - 1,
                   all = mwm_inner_neighbors(scene->crystal) ? (1U << MWM_MAX_BONDS) - 1 : shell;
    const int whole = MWM_PER_BOND * mwm_count_bits(shell);
    for (uint32_t point = (uint32_t)begin; point < end; point++) {
        mwm_local_lattice *a = &locals[point];
        if (!a->crystal) continue;
        const unsigned aligned =
            a->crystal == CSPMWM_FCC   ? find_aligned(locals, origins, point, CSPMWM_FCC)
            : a->crystal == CSPMWM_BCC ? find_aligned(locals, origins, point, CSPMWM_BCC)
                                       : 0;
        if (aligned == all) {
            a->aligned = a->walkable = (uint16_t)all;
            scene->tags[point] = (uint8_t)(whole + a->crystal);
            continue;
        }
        const unsigned open =
            aligned | a->walkable | open_others(scene, point, all & ~aligned, begin, end);
        a->aligned = (uint16_t)aligned;
        a->walkable = (uint16_t)open;
        scene->tags[point] = (uint8_t)(MWM_PER_BOND * mwm_count_bits(open & shell) + a->crystal);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_open_bonds(mwm_scene *scene, const uint32_t *origins) {
    const size_t points = mwm_bonded(scene)->count;
    mwm_parallel(scene->threads, points, points / (size_t)scene->threads + 1, open_piece,
                 &(job){scene, origins});
    /* That saves a shell's depth of halo. */
    return mwm_halo_forward(&scene->halo, scene->tags, 1);
}
