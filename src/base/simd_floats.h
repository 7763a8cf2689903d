/* Vector operations on floats, one in the place of each word. Their loops are too short for more
 * than eight lanes, so a file that includes this has no wider vectors of any kind. */
#ifndef MWM_SIMD_FLOATS_H
#define MWM_SIMD_FLOATS_H

#ifdef MWM_SIMD_H
#error "simd_floats.h must come before the other simd headers"
#endif
#define MWM_NARROW_VECTORS
#include "simd_words.h"

#include <math.h>

typedef float fvec __attribute__((vector_size(LANES * 8), may_alias));
/* Whole numbers, and the all-or-nothing lanes that comparisons give. */
typedef int32_t nvec __attribute__((vector_size(LANES * 8), may_alias));

INLINE fvec fload(const float *from) { return (fvec)load(from); }
INLINE void fstore(float *to, fvec v) { store(to, (vec)v); }
INLINE fvec fsplat(double value) { return (float)value - (fvec){0}; }
INLINE fvec to_floats(nvec v) { return __builtin_convertvector(v, fvec); }
INLINE nvec truncated(fvec v) { return __builtin_convertvector(v, nvec); }
INLINE unsigned true_bits(nvec mask) { return sign_bits((wvec)mask); }

INLINE fvec only_if(nvec mask, fvec v) { return (fvec)((nvec)v & mask); }
INLINE fvec magnitude(fvec v) { return (fvec)((nvec)v & INT32_MAX); }
/* v, negated in the lanes where by has its sign bit. */
INLINE fvec flipped(fvec v, fvec by) { return (fvec)((nvec)v ^ ((nvec)by & INT32_MIN)); }

/* To a multiple of a power of two, for values below 2^22 of it. Sums of such values are exact up to
 * 2^24 of it, and so the same in any order. */
INLINE fvec rounded_to(fvec v, double unit) {
    const fvec shift = fsplat(0x1.8p23 * unit);
    return (v + shift) - shift;
}

INLINE nvec word_numbers(void) {
    static const int32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return (nvec)load(numbers);
}

/* lesser, greater   lane by lane; the second if one is NaN
 * either            mask ? yes : no, lane by lane
 * narrowed          the lanes of two vectors of doubles
 * least_float       the smallest lane, in every lane */
#if LANES == 4

INLINE fvec lesser(fvec a, fvec b) { return _mm256_min_ps(a, b); }
INLINE fvec greater(fvec a, fvec b) { return _mm256_max_ps(a, b); }
INLINE fvec either(nvec mask, fvec yes, fvec no) { return _mm256_blendv_ps(no, yes, (fvec)mask); }
INLINE fvec root(fvec v) { return _mm256_sqrt_ps(v); }

INLINE fvec narrowed(vec low, vec high) {
    return _mm256_insertf128_ps(_mm256_castps128_ps256(_mm256_cvtpd_ps(low)), _mm256_cvtpd_ps(high),
                                1);
}

INLINE fvec least_float(fvec v) {
    v = lesser(v, _mm256_permute2f128_ps(v, v, 1));
    v = lesser(v, _mm256_permute_ps(v, 0x4e));
    return lesser(v, _mm256_permute_ps(v, 0xb1));
}

#else

INLINE fvec either(nvec mask, fvec yes, fvec no) {
    return (fvec)(((nvec)yes & mask) | ((nvec)no & ~mask));
}

#if defined(__SSE2__)
INLINE fvec lesser(fvec a, fvec b) { return _mm_min_ps(a, b); }
INLINE fvec greater(fvec a, fvec b) { return _mm_max_ps(a, b); }
#else
INLINE fvec lesser(fvec a, fvec b) { return either(a < b, a, b); }
INLINE fvec greater(fvec a, fvec b) { return either(a > b, a, b); }
#endif

INLINE fvec root(fvec v) { return (fvec){sqrtf(v[0]), sqrtf(v[1]), sqrtf(v[2]), sqrtf(v[3])}; }

INLINE fvec narrowed(vec low, vec high) {
    return (fvec){(float)low[0], (float)low[1], (float)high[0], (float)high[1]};
}

INLINE fvec least_float(fvec v) {
    v = lesser(v, (fvec){v[2], v[3], v[0], v[1]});
    return lesser(v, (fvec){v[1], v[0], v[3], v[2]});
}

#endif

/* The place in the lane with the least value; of equal ones, the first. */
INLINE size_t place_of_least(fvec values, fvec places) {
    return (size_t)least_float(either(values == least_float(values), places, fsplat(INFINITY)))[0];
}

/* It wraps around. */
INLINE int32_t total_of(nvec v) {
    typedef uint32_t four __attribute__((vector_size(16)));
#if LANES == 4
    four sum =
        (four)_mm256_castsi256_si128((__m256i)v) + (four)_mm256_extracti128_si256((__m256i)v, 1);
#else
    four sum = (four)v;
#endif
    sum += (four){sum[2], sum[3], sum[0], sum[1]};
    return (int32_t)(sum + (four){sum[1], sum[0], sum[3], sum[2]})[0];
}

/* Of floats that add up exactly. */
INLINE float exact_total(fvec v) {
#if LANES == 4
    v += _mm256_permute2f128_ps(v, v, 1);
#endif
    return (v[0] + v[2]) + (v[1] + v[3]);
}

#endif
