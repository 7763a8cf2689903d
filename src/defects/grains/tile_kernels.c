/* Which tile and block each interior atom lies in, one atom per vector lane. */
#include "tile_kernels.h"

/* The shift leaves a whole number in the low bits. */
#define SHIFT 0x1.8p52

INLINE vec floor_of(vec v) { return ((v - 0.5) + SHIFT) - SHIFT; }

static void place(const mwm_frame *frame, const mwm_mesh *tiles, const int blocks[3], size_t begin,
                  size_t end, const mwm_packed_quaternion *orientations, mwm_membership *interior) {
    const mwm_mesh mesh = *tiles;
    const double *positions = frame->system.positions;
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
        const ivec labels = tile << MWM_SUBGRAIN_BITS |
                            ((ivec)(block + (SHIFT + 1)) & ((1 << MWM_SUBGRAIN_BITS) - 1));
        for (size_t lane = 0; lane < LANES && first + lane < end; lane++) {
            const mwm_packed_quaternion own = orientations[first + lane];
            interior[first + lane].label = mwm_packed_bits(own) ? labels[lane] : 0;
            interior[first + lane].orientation = own;
        }
    }
}

const mwm_tile_kernels MWM_FOR_THIS_ISA(mwm_tile_kernels) = {place};
