/* Three-vectors of floats, one per vector lane. */
#ifndef MWM_SIMD_TRIPLES_H
#define MWM_SIMD_TRIPLES_H

#include "simd_floats.h"

typedef struct {
    fvec x, y, z;
} triple;

INLINE triple splat_triple(const double v[3]) {
    return (triple){fsplat(v[0]), fsplat(v[1]), fsplat(v[2])};
}

INLINE triple load_triple(float *const axes[3], size_t first) {
    return (triple){fload(axes[0] + first), fload(axes[1] + first), fload(axes[2] + first)};
}

INLINE triple plus(triple a, triple b) { return (triple){a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE triple minus(triple a, triple b) { return (triple){a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE triple times(triple a, fvec factor) {
    return (triple){a.x * factor, a.y * factor, a.z * factor};
}
INLINE fvec dot(triple a, triple b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE fvec square_of(triple a) { return dot(a, a); }
INLINE triple unit(triple a) { return times(a, 1 / root(square_of(a))); }

INLINE triple cross(triple a, triple b) {
    return (triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE triple flipped_triple(triple a, fvec by) {
    return (triple){flipped(a.x, by), flipped(a.y, by), flipped(a.z, by)};
}

INLINE triple either_triple(nvec mask, triple yes, triple no) {
    return (triple){either(mask, yes.x, no.x), either(mask, yes.y, no.y),
                    either(mask, yes.z, no.z)};
}

INLINE triple triple_if(nvec mask, triple a) {
    return (triple){only_if(mask, a.x), only_if(mask, a.y), only_if(mask, a.z)};
}

INLINE triple rounded_triple(triple a, double unit) {
    return (triple){rounded_to(a.x, unit), rounded_to(a.y, unit), rounded_to(a.z, unit)};
}

/* The sum of three vectors, weighted by the components of a fourth. */
INLINE triple combined(const triple v[3], triple weights) {
    return plus(plus(times(v[0], weights.x), times(v[1], weights.y)), times(v[2], weights.z));
}

/* The products of a vector with three others. */
INLINE triple projected(triple a, const triple onto[3]) {
    return (triple){dot(a, onto[0]), dot(a, onto[1]), dot(a, onto[2])};
}

/* The square of r, changed a little to tell apart atoms that are equally near, as many are in a
 * crystal at rest. r is about 1 long. */
INLINE fvec leaning(fvec square, triple r) {
    return square + dot(r, splat_triple((const double[3]){1.3e-3, 2.9e-4, 0.71e-4}));
}

/* A point for each lane, in two halves. */
typedef struct {
    vec low[3], high[3];
} wide_triple;

INLINE wide_triple load_wide(const double *const at[WORDS]) {
    wide_triple points;
    load_points(at, points.low);
    load_points(at + LANES, points.high);
    return points;
}

INLINE wide_triple load_numbered(const double *positions, const uint32_t numbers[WORDS]) {
    const double *at[WORDS];
    for (int lane = 0; lane < WORDS; lane++) at[lane] = positions + 3 * (size_t)numbers[lane];
    return load_wide(at);
}

/* From a to b, times a factor. Far from the origin, only that fits into floats. */
INLINE triple scaled_gap(const wide_triple *a, const wide_triple *b, vec factor) {
    fvec r[3];
    for (int d = 0; d < 3; d++)
        r[d] = narrowed((b->low[d] - a->low[d]) * factor, (b->high[d] - a->high[d]) * factor);
    return (triple){r[0], r[1], r[2]};
}

#endif
