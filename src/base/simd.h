/* The few vector operations that the compiler's generic vector types do not express well.
 * Only the simd*.h files know instruction sets; the compiler flags choose among them. */
#ifndef MWM_SIMD_H
#define MWM_SIMD_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512DQ__) && !defined(MWM_NARROW_VECTORS)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(LANES * 8), may_alias));
typedef int64_t ivec __attribute__((vector_size(LANES * 8)));

INLINE vec load(const void *from) {
    vec v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(void *to, vec v) { memcpy(to, &v, sizeof v); }

INLINE vec splat(double value) { return value - (vec){0}; }
INLINE vec vadd(vec a, vec b) { return a + b; }

INLINE vec vsqrt(vec v) {
    for (int lane = 0; lane < LANES; lane++) v[lane] = sqrt(v[lane]);
    return v;
}

/* mask ? a : b, for the all-or-nothing lanes that comparisons give. */
INLINE vec blend(ivec mask, vec a, vec b) { return (vec)(((ivec)a & mask) | ((ivec)b & ~mask)); }

/* vmin, vmax      lane by lane; unspecified for NaN
 * less_bits       bit k tells whether a[k] < b[k]
 * negative_bits   bit k tells whether a[k] < 0
 * count_less      adds 1 to the lanes where a < b
 * store_marked    writes the marked lanes side by side, and may overwrite up to LANES places
 * bit_count       of such a mark
 * if_less         a < b ? yes : no, lane by lane
 * least_of        the smallest lane, in every lane
 * load_pairs      two doubles from each of at[0], at[2], ..., plus an offset
 * even_lanes      a[0], b[0], a[2], b[2], ...; odd_lanes the others */
#if LANES == 8

INLINE vec vmin(vec a, vec b) { return _mm512_min_pd(a, b); }
INLINE vec vmax(vec a, vec b) { return _mm512_max_pd(a, b); }
INLINE unsigned less_bits(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE unsigned negative_bits(ivec a) { return _mm512_movepi64_mask((__m512i)a); }
INLINE unsigned bit_count(unsigned bits) { return (unsigned)__builtin_popcount(bits); }

INLINE ivec count_less(ivec count, vec a, vec b) {
    return (ivec)_mm512_mask_add_epi64((__m512i)count, _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ),
                                       (__m512i)count, _mm512_set1_epi64(1));
}

INLINE void store_marked(void *to, vec v, unsigned bits) {
    /* Compressing straight to memory is very slow on AMD Zen 4. */
    store(to, _mm512_mask_compress_pd(v, (__mmask8)bits, v));
}

INLINE vec if_less(vec a, vec b, vec yes, vec no) {
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), no, yes);
}

INLINE vec least_of(vec v) {
    v = vmin(v, _mm512_shuffle_f64x2(v, v, 0x4e));
    v = vmin(v, _mm512_shuffle_f64x2(v, v, 0xb1));
    return vmin(v, _mm512_permute_pd(v, 0x55));
}

INLINE vec load_pairs(const double *const *at, int offset) {
    __m512d v = _mm512_castpd128_pd512(_mm_loadu_pd(at[0] + offset));
    v = _mm512_insertf64x2(v, _mm_loadu_pd(at[2] + offset), 1);
    v = _mm512_insertf64x2(v, _mm_loadu_pd(at[4] + offset), 2);
    return _mm512_insertf64x2(v, _mm_loadu_pd(at[6] + offset), 3);
}

INLINE vec even_lanes(vec a, vec b) { return _mm512_unpacklo_pd(a, b); }
INLINE vec odd_lanes(vec a, vec b) { return _mm512_unpackhi_pd(a, b); }

#elif LANES == 4

INLINE vec vmin(vec a, vec b) { return _mm256_min_pd(a, b); }
INLINE vec vmax(vec a, vec b) { return _mm256_max_pd(a, b); }
INLINE unsigned negative_bits(ivec a) { return (unsigned)_mm256_movemask_pd((__m256d)a); }
INLINE unsigned bit_count(unsigned bits) { return (unsigned)__builtin_popcount(bits); }

INLINE void store_marked(void *to, vec v, unsigned bits) {
    /* For each mark, the lanes to take, as pairs of 32-bit halves. */
    static const int32_t order[16][8] __attribute__((aligned(32))) = {{0},
                                                                      {0, 1},
                                                                      {2, 3},
                                                                      {0, 1, 2, 3},
                                                                      {4, 5},
                                                                      {0, 1, 4, 5},
                                                                      {2, 3, 4, 5},
                                                                      {0, 1, 2, 3, 4, 5},
                                                                      {6, 7},
                                                                      {0, 1, 6, 7},
                                                                      {2, 3, 6, 7},
                                                                      {0, 1, 2, 3, 6, 7},
                                                                      {4, 5, 6, 7},
                                                                      {0, 1, 4, 5, 6, 7},
                                                                      {2, 3, 4, 5, 6, 7},
                                                                      {0, 1, 2, 3, 4, 5, 6, 7}};
    __m256i lanes = _mm256_load_si256((const __m256i *)order[bits]);
    store(to, (vec)_mm256_permutevar8x32_ps((__m256)v, lanes));
}

INLINE vec if_less(vec a, vec b, vec yes, vec no) {
    return _mm256_blendv_pd(no, yes, _mm256_cmp_pd(a, b, _CMP_LT_OQ));
}

INLINE vec least_of(vec v) {
    v = vmin(v, _mm256_permute2f128_pd(v, v, 1));
    return vmin(v, _mm256_permute_pd(v, 5));
}

INLINE vec load_pairs(const double *const *at, int offset) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(at[0] + offset)),
                                _mm_loadu_pd(at[2] + offset), 1);
}

INLINE vec even_lanes(vec a, vec b) { return _mm256_unpacklo_pd(a, b); }
INLINE vec odd_lanes(vec a, vec b) { return _mm256_unpackhi_pd(a, b); }

#else

#if defined(__SSE2__)
INLINE vec vmin(vec a, vec b) { return _mm_min_pd(a, b); }
INLINE vec vmax(vec a, vec b) { return _mm_max_pd(a, b); }
#elif defined(__aarch64__)
INLINE vec vmin(vec a, vec b) { return (vec)vminq_f64((float64x2_t)a, (float64x2_t)b); }
INLINE vec vmax(vec a, vec b) { return (vec)vmaxq_f64((float64x2_t)a, (float64x2_t)b); }
#else
INLINE vec vmin(vec a, vec b) { return blend((ivec)(a < b), a, b); }
INLINE vec vmax(vec a, vec b) { return blend((ivec)(a > b), a, b); }
#endif

INLINE unsigned negative_bits(ivec a) {
#if defined(__SSE2__)
    return (unsigned)_mm_movemask_pd((__m128d)a);
#else
    return (unsigned)(a[0] < 0) | (unsigned)(a[1] < 0) << 1;
#endif
}

INLINE unsigned bit_count(unsigned bits) { return bits - (bits >> 1); }

INLINE void store_marked(void *to, vec v, unsigned bits) {
    const int64_t first = ((ivec)v)[0], second = ((ivec)v)[1];
    memcpy(to, &first, sizeof first);
    memcpy((char *)to + (bits & 1) * sizeof first, &second, sizeof second);
}

INLINE vec if_less(vec a, vec b, vec yes, vec no) { return blend((ivec)(a < b), yes, no); }
INLINE vec least_of(vec v) { return vmin(v, (vec){v[1], v[0]}); }
INLINE vec load_pairs(const double *const *at, int offset) { return load(at[0] + offset); }
INLINE vec even_lanes(vec a, vec b) { return (vec){a[0], b[0]}; }
INLINE vec odd_lanes(vec a, vec b) { return (vec){a[1], b[1]}; }

#endif

#if LANES < 8
INLINE unsigned less_bits(vec a, vec b) { return negative_bits((ivec)(a < b)); }
INLINE ivec count_less(ivec count, vec a, vec b) { return count - (ivec)(a < b); }
#endif

/* One point per lane. Plain loads: gather instructions are slow under the microcode fixes that
 * many clusters have. */
INLINE void load_points(const double *const at[LANES], vec x[3]) {
    const vec even = load_pairs(at, 0), odd = load_pairs(at + 1, 0);
    x[0] = even_lanes(even, odd);
    x[1] = odd_lanes(even, odd);
    x[2] = odd_lanes(load_pairs(at, 1), load_pairs(at + 1, 1));
}

/* Of count points, those from the first on. Lanes past the last repeat the first. */
INLINE void load_run(const double *positions, size_t first, size_t count, vec x[3]) {
    const double *at[LANES];
    if (first + LANES <= count) {
        for (size_t lane = 0; lane < LANES; lane++) at[lane] = positions + 3 * (first + lane);
        load_points(at, x);
    } else {
        for (size_t lane = 0; lane < LANES; lane++)
            at[lane] = positions + 3 * (first + lane < count ? first + lane : first);
        load_points(at, x);
    }
}

#endif
