/* From the witnesses' axes to their orientations, one atom per vector lane. */
#include "witness_kernels.h"

#include "base/simd_triples.h"
#include "defects/crystal/symmetry.h"

static bool is_witness(const mwm_scene *scene, const mwm_shell *shell, size_t point) {
    enum { IN_A_LAYER = 6 };
    const mwm_local_lattice *local = &scene->locals[point];
    if (local->crystal != shell->crystal || !mwm_is_good(scene, point)) return false;
    if (local->aligned == local->walkable) return true;
    int alike = mwm_count_bits(local->aligned);
    for (unsigned left = local->walkable & ~(unsigned)local->aligned & ((1U << shell->size) - 1);
         left && alike <= IN_A_LAYER; left &= left - 1)
        alike += scene->locals[local->bonds[__builtin_ctz(left)]].crystal == shell->crystal;
    return alike > IN_A_LAYER;
}

/* As rows. */
INLINE void load_axes(const mwm_local_lattice *locals, size_t count, triple m[3]) {
    uint32_t pairs[5][WORDS];
    for (size_t lane = 0; lane < WORDS; lane++) {
        const uint16_t *from = (const uint16_t *)locals[lane < count ? lane : 0].rotation;
        for (size_t k = 0; k < 4; k++)
            pairs[k][lane] = from[2 * k] | (uint32_t)from[2 * k + 1] << 16;
        pairs[4][lane] = from[8];
    }
    fvec e[9];
    for (int k = 0; k < 9; k++) {
        const wvec pair = load_words(pairs[k / 2]);
        e[k] = to_floats((nvec)(k % 2 ? pair : pair << 16) >> 16) * fsplat(MWM_TURN_UNIT);
    }
    for (size_t d = 0; d < 3; d++) m[d] = (triple){e[3 * d], e[3 * d + 1], e[3 * d + 2]};
}

INLINE void quaternion_of(const triple m[3], fvec q[4]) {
    /* Each is the quaternion times four of one of its parts, and the largest is the most precise.
     */
    const fvec multiples[4][4] = {
        {1 + m[0].x + m[1].y + m[2].z, m[2].y - m[1].z, m[0].z - m[2].x, m[1].x - m[0].y},
        {m[2].y - m[1].z, 1 + m[0].x - m[1].y - m[2].z, m[0].y + m[1].x, m[0].z + m[2].x},
        {m[0].z - m[2].x, m[0].y + m[1].x, 1 - m[0].x + m[1].y - m[2].z, m[1].z + m[2].y},
        {m[1].x - m[0].y, m[0].z + m[2].x, m[1].z + m[2].y, 1 - m[0].x - m[1].y + m[2].z}};
    fvec most = multiples[0][0];
    memcpy(q, multiples[0], sizeof *multiples);
    for (int k = 1; k < 4; k++) {
        for (int d = 0; d < 4; d++) q[d] = either(multiples[k][k] > most, multiples[k][d], q[d]);
        most = greater(multiples[k][k], most);
    }
    const fvec factor =
        fsplat(1 / MWM_TURN_UNIT) / root(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (int d = 0; d < 4; d++) q[d] *= factor;
}

static void orient(const mwm_scene *scene, size_t begin, size_t end,
                   mwm_packed_quaternion *orientations) {
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    const mwm_matrix to_lattice = mwm_lattice_axes(scene->crystal);
    triple own_axes[3], m[3];
    for (int d = 0; d < 3; d++) own_axes[d] = splat_triple(to_lattice.row[d]);
    for (size_t first = begin; first < end; first += WORDS) {
        load_axes(scene->locals + first, end - first, m);
        for (int d = 0; d < 3 && shell->crystal == CSPMWM_HCP; d++)
            m[d] = projected(m[d], own_axes);
        /* A fit may mirror. Each lattice's set of axes is its own inverse image. */
        const fvec hand = dot(m[0], cross(m[1], m[2]));
        for (int d = 0; d < 3; d++) m[d] = flipped_triple(m[d], hand);
        fvec q[4];
        quaternion_of(m, q);
        /* The shift leaves the nearest whole number in the low bits. */
        uint32_t pairs[2][WORDS];
        for (size_t k = 0; k < 2; k++)
            store_words(pairs[k], ((wvec)(q[2 * k] + 0x1.8p23F) & 0xffff) |
                                      (wvec)(q[2 * k + 1] + 0x1.8p23F) << 16);
        for (size_t lane = 0; lane < WORDS && first + lane < end; lane++) {
            const uint64_t parts = is_witness(scene, shell, first + lane)
                                       ? pairs[0][lane] | (uint64_t)pairs[1][lane] << 32
                                       : 0;
            for (int k = 0; k < 4; k++)
                orientations[first + lane].part[k] = (int16_t)(parts >> 16 * k);
        }
    }
}

/* The shift leaves a whole number in the low bits. */
#define SHIFT 0x1.8p52

INLINE vec floor_of(vec v) { return ((v - 0.5) + SHIFT) - SHIFT; }

static void place(const mwm_scene *scene, const mwm_mesh *tiles, const int blocks[3], size_t begin,
                  size_t end, const mwm_packed_quaternion *orientations,
                  mwm_membership *witnesses) {
    const mwm_mesh mesh = *tiles;
    const double *positions = scene->system.positions;
    double per_period[3];
    for (int d = 0; d < 3; d++) per_period[d] = mesh.periods[d] ? 1 / (double)mesh.periods[d] : 0;
    for (size_t first = begin; first < end; first += LANES) {
        vec x[3], block = splat(0);
        ivec tile = {0};
        load_run(positions, first, end, x);
        for (int d = 0; d < 3; d++) x[d] -= mesh.origin[d];
#pragma GCC unroll 3
        for (int d = 2; d >= 0; d--) {
            const double *across = mesh.inverse.row[d], count = blocks[d];
            const vec exact = across[0] * x[0] + across[1] * x[1] + across[2] * x[2],
                      at = vmax(vmin(exact, splat(MWM_MESH_EDGE)), splat(-MWM_MESH_EDGE)),
                      whole = floor_of(at), laps = floor_of((whole + 0.5) * per_period[d]),
                      wrapped = whole - (double)mesh.periods[d] * laps;
            tile = tile << MWM_TILE_BITS | ((ivec)(wrapped + SHIFT) & ((1 << MWM_TILE_BITS) - 1));
            block = block * count + floor_of(vmin((at - whole) * count, splat(count - 0.5)));
        }
        const ivec labels =
            tile << MWM_REGION_BITS | ((ivec)(block + (SHIFT + 1)) & ((1 << MWM_REGION_BITS) - 1));
        for (size_t lane = 0; lane < LANES && first + lane < end; lane++) {
            const mwm_packed_quaternion own = orientations[first + lane];
            witnesses[first + lane] =
                (mwm_membership){mwm_packed_bits(own) ? labels[lane] : 0, own};
        }
    }
}

const mwm_witness_kernels MWM_FOR_THIS_ISA(mwm_witness_kernels) = {orient, place};
