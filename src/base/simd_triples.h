/* Three-vectors, one per vector lane. */
#ifndef MWM_SIMD_TRIPLES_H
#define MWM_SIMD_TRIPLES_H

#include "batch.h"
#include "simd.h"

#include <math.h>

typedef struct {
    vec x, y, z;
} triple;

INLINE vec vabs(vec v) { return (vec)((ivec)v & INT64_MAX); }
/* v, negated in the lanes where by has its sign bit. */
INLINE vec flipped(vec v, vec by) { return (vec)((ivec)v ^ ((ivec)by & INT64_MIN)); }

INLINE vec vsqrt(vec v) {
    for (int lane = 0; lane < LANES; lane++) v[lane] = sqrt(v[lane]);
    return v;
}

INLINE triple load_triple(const double r[3][MWM_BATCH], int first) {
    return (triple){load(r[0] + first), load(r[1] + first), load(r[2] + first)};
}

INLINE triple splat_triple(const double v[3]) {
    return (triple){splat(v[0]), splat(v[1]), splat(v[2])};
}
INLINE triple plus(triple a, triple b) { return (triple){a.x + b.x, a.y + b.y, a.z + b.z}; }
INLINE triple minus(triple a, triple b) { return (triple){a.x - b.x, a.y - b.y, a.z - b.z}; }
INLINE triple times(triple a, vec factor) {
    return (triple){a.x * factor, a.y * factor, a.z * factor};
}
INLINE vec dot(triple a, triple b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
INLINE vec square_of(triple a) { return dot(a, a); }
INLINE triple unit(triple a) { return times(a, 1 / vsqrt(square_of(a))); }

INLINE triple cross(triple a, triple b) {
    return (triple){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE triple flipped_triple(triple a, vec by) {
    return (triple){flipped(a.x, by), flipped(a.y, by), flipped(a.z, by)};
}

INLINE triple triple_if_less(vec a, vec b, triple yes, triple no) {
    return (triple){if_less(a, b, yes.x, no.x), if_less(a, b, yes.y, no.y),
                    if_less(a, b, yes.z, no.z)};
}

/* The sum of three vectors, weighted by the components of a fourth. */
INLINE triple combined(const triple v[3], triple weights) {
    return plus(plus(times(v[0], weights.x), times(v[1], weights.y)), times(v[2], weights.z));
}

/* The products of a vector with three others. */
INLINE triple projected(triple a, const triple onto[3]) {
    return (triple){dot(a, onto[0]), dot(a, onto[1]), dot(a, onto[2])};
}

#endif
