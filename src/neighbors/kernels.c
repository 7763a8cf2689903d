/* The distance loops, one candidate per vector lane. */
#include "kernels.h"

#include "base/simd_words.h"

#include <math.h>

INLINE ivec lane_numbers(void) {
    static const int64_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (ivec)load(numbers);
}

INLINE double largest_lane(vec v) { return -least_of(-v)[0]; }

/* Ends the candidates with a vector's worth that are too far away to be kept. */
INLINE void close_block(mwm_candidates *block, size_t count) {
    block->count = count;
    store(block->x + count, splat(INFINITY));
    store(block->y + count, splat(0));
    store(block->z + count, splat(0));
}

static void gather(mwm_candidates *block, const double *positions, size_t count) {
    const mwm_candidates to = *block;
    memset(to.point + count, 0, LANES * sizeof *to.point);
    for (size_t k = 0; k < count; k += LANES) {
        const double *at[LANES];
        for (int lane = 0; lane < LANES; lane++)
            at[lane] = positions + 3 * (size_t)to.point[k + lane];
        vec x[3];
        load_points(at, x);
        store(to.x + k, x[0]);
        store(to.y + k, x[1]);
        store(to.z + k, x[2]);
    }
    close_block(block, count);
}

static size_t slot_of(const mwm_candidates *block, uint32_t point) {
    for (size_t k = 0;; k += WORDS) {
        const unsigned bits = equal_bits(load_words(block->point + k), splat_word(point));
        if (bits) return k + (size_t)__builtin_ctz(bits);
    }
}

static void keep_within(mwm_candidates *block, double square) {
    const mwm_candidates b = *block;
    const vec x = splat(b.center[0]), y = splat(b.center[1]), z = splat(b.center[2]);
    const vec limit = splat(square);
    ivec slots = lane_numbers();
    size_t kept = 0;
#pragma GCC unroll 2
    for (size_t k = 0; k < b.count; k += LANES, slots += LANES) {
        vec dx = x - load(b.x + k), dy = y - load(b.y + k), dz = z - load(b.z + k);
        vec squares = dx * dx + dy * dy + dz * dz;
        unsigned near = less_bits(squares, limit);
        store_marked(b.square + kept, squares, near);
        store_marked(b.slot + kept, (vec)slots, near);
        kept += bit_count(near);
    }
    block->kept = kept;
}

static double largest_kept(const double *square, size_t count) {
    vec largest = splat(0);
    ivec places = lane_numbers();
    for (size_t k = 0; k < count; k += LANES, places += LANES)
        largest = vmax(largest, blend((ivec)(places < (int64_t)count), load(square + k), largest));
    return largest_lane(largest);
}

/* Counts, for each, how many are nearer. That is more work than a selection, but has no branch. */
static double keep_nearest(mwm_candidates *block, size_t n) {
    double *square = block->square;
    int64_t *slot = block->slot;
    const size_t count = block->kept;
    if (count == n) return largest_kept(square, count);

    store(square + count, splat(INFINITY));
    const size_t padded = (count + LANES - 1) / LANES * LANES;
    vec largest = splat(0);
    for (size_t k = 0; k < padded; k += LANES) {
        vec mine = load(square + k);
        ivec rank = (ivec){0} - (int64_t)n;
        for (size_t j = 0; j < padded; j += LANES)
            for (int lane = 0; lane < LANES; lane++)
                rank = count_less(rank, splat(square[j + lane]), mine);
        largest = vmax(largest, blend((ivec)(rank < 0), mine, largest));
    }

    const double nth = largest_lane(largest);
    const vec limit = splat(nth + mwm_tie_width(block, nth));
    size_t kept = 0;
    for (size_t k = 0; k < padded; k += LANES) {
        vec squares = load(square + k), slots = load(slot + k);
        unsigned near = less_bits(limit, squares) ^ ((1U << LANES) - 1);
        store_marked(square + kept, squares, near);
        store_marked(slot + kept, slots, near);
        kept += bit_count(near);
    }
    block->kept = kept;
    return nth;
}

const mwm_neighbor_kernels MWM_FOR_THIS_ISA(mwm_neighbor_kernels) = {gather, slot_of, keep_within,
                                                                     keep_nearest};
