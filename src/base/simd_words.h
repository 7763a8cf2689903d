/* Vector operations on 32-bit words, each of which may be a pair of 16-bit numbers. */
#ifndef MWM_SIMD_WORDS_H
#define MWM_SIMD_WORDS_H

#include "simd.h"

enum { WORDS = 2 * LANES };

typedef uint32_t wvec __attribute__((vector_size(LANES * 8)));

INLINE wvec load_words(const uint32_t *from) { return (wvec)load(from); }
INLINE void store_words(uint32_t *to, wvec v) { store(to, (vec)v); }
INLINE wvec splat_word(uint32_t value) { return value + (wvec){0}; }

/* The differences of the halves, which wrap around. */
INLINE wvec half_gaps(wvec a, wvec b) {
    typedef uint16_t halves __attribute__((vector_size(LANES * 8)));
    return (wvec)((halves)a - (halves)b);
}

/* half_products       the sum of the products of two words' signed halves
 * below_bits          bit k tells whether a[k] < b[k]; equal_bits, whether they are equal
 * count_below         adds 1 to the lanes where a < b; both are under 2^31
 * store_marked_words  writes the marked lanes side by side, and may overwrite up to WORDS places */
#if LANES == 8

INLINE wvec half_products(wvec a, wvec b) {
    return (wvec)_mm512_madd_epi16((__m512i)a, (__m512i)b);
}
INLINE unsigned below_bits(wvec a, wvec b) {
    return _mm512_cmplt_epu32_mask((__m512i)a, (__m512i)b);
}
INLINE unsigned equal_bits(wvec a, wvec b) {
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
}
INLINE unsigned word_count(unsigned bits) { return bit_count(bits); }

INLINE wvec count_below(wvec count, wvec a, wvec b) {
    return (wvec)_mm512_mask_add_epi32((__m512i)count,
                                       _mm512_cmpgt_epi32_mask((__m512i)b, (__m512i)a),
                                       (__m512i)count, _mm512_set1_epi32(1));
}

INLINE void store_marked_words(uint32_t *to, wvec v, unsigned bits) {
    store_words(to, (wvec)_mm512_mask_compress_epi32((__m512i)v, (__mmask16)bits, (__m512i)v));
}

#elif LANES == 4

INLINE wvec half_products(wvec a, wvec b) {
    return (wvec)_mm256_madd_epi16((__m256i)a, (__m256i)b);
}
INLINE unsigned sign_bits(wvec v) { return (unsigned)_mm256_movemask_ps((__m256)v); }
INLINE unsigned word_count(unsigned bits) { return bit_count(bits); }

/* For each mark, the lanes to take, in a byte each. */
#define TAKE(m, k)                                                                                 \
    ((uint64_t)(((m) >> (k)) & 1U) * (k) << 8 * __builtin_popcount((m) & ((1U << (k)) - 1)))
#define TAKE_1(m)                                                                                  \
    (TAKE(m, 1) | TAKE(m, 2) | TAKE(m, 3) | TAKE(m, 4) | TAKE(m, 5) | TAKE(m, 6) | TAKE(m, 7))
#define TAKE_4(m) TAKE_1(m), TAKE_1((m) + 1), TAKE_1((m) + 2), TAKE_1((m) + 3)
#define TAKE_16(m) TAKE_4(m), TAKE_4((m) + 4), TAKE_4((m) + 8), TAKE_4((m) + 12)
#define TAKE_64(m) TAKE_16(m), TAKE_16((m) + 16), TAKE_16((m) + 32), TAKE_16((m) + 48)

INLINE void store_marked_words(uint32_t *to, wvec v, unsigned bits) {
    static const uint64_t order[256] = {TAKE_64(0U), TAKE_64(64U), TAKE_64(128U), TAKE_64(192U)};
    const wvec lanes = (wvec)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const void *)&order[bits]));
    store_words(to, (wvec)_mm256_permutevar8x32_epi32((__m256i)v, (__m256i)lanes));
}

#else

#if defined(__SSE2__)
INLINE wvec half_products(wvec a, wvec b) { return (wvec)_mm_madd_epi16((__m128i)a, (__m128i)b); }
INLINE unsigned sign_bits(wvec v) { return (unsigned)_mm_movemask_ps((__m128)v); }
#else
INLINE wvec half_products(wvec a, wvec b) {
    typedef int32_t ints __attribute__((vector_size(16)));
    return (wvec)(((ints)(a << 16) >> 16) * ((ints)(b << 16) >> 16)) +
           (wvec)(((ints)a >> 16) * ((ints)b >> 16));
}

INLINE unsigned sign_bits(wvec v) {
    const wvec bits = v >> 31 << (wvec){0, 1, 2, 3};
    return bits[0] | bits[1] | bits[2] | bits[3];
}
#endif

INLINE unsigned word_count(unsigned bits) {
    return (unsigned)(0x4332322132212110U >> 4 * bits) & 7;
}

INLINE void store_marked_words(uint32_t *to, wvec v, unsigned bits) {
    for (int lane = 0; lane < WORDS; lane++) {
        *to = v[lane];
        to += bits >> lane & 1;
    }
}

#endif

INLINE wvec half_squares(wvec v) { return half_products(v, v); }

/* Half the sum of the products of eight numbers with eight others, which must fit. */
INLINE int32_t halved_dot(const int16_t *a, const int16_t *b) {
#if defined(__SSE2__)
    __m128i sum = _mm_srai_epi32(
        _mm_madd_epi16(_mm_loadu_si128((const void *)a), _mm_loadu_si128((const void *)b)), 1);
    sum = _mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0x4e));
    return _mm_cvtsi128_si32(_mm_add_epi32(sum, _mm_shuffle_epi32(sum, 0xb1)));
#else
    int32_t sum = 0;
    for (int k = 0; k < 8; k += 2) sum += (a[k] * b[k] + a[k + 1] * b[k + 1]) >> 1;
    return sum;
#endif
}

/* Bit k tells whether byte k of 16 has this value. The first is the lowest of its number. */
INLINE unsigned bytes_equal_to(const uint64_t bytes[2], uint8_t value) {
#if defined(__SSE2__)
    const __m128i all = _mm_set_epi64x((int64_t)bytes[1], (int64_t)bytes[0]);
    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(all, _mm_set1_epi8((char)value)));
#else
    unsigned bits = 0;
    for (int k = 0; k < 16; k++)
        bits |= (unsigned)((uint8_t)(bytes[k / 8] >> 8 * (k % 8)) == value) << k;
    return bits;
#endif
}

#if LANES < 8
INLINE unsigned below_bits(wvec a, wvec b) { return sign_bits((wvec)(a < b)); }
INLINE unsigned equal_bits(wvec a, wvec b) { return sign_bits((wvec)(a == b)); }

INLINE wvec count_below(wvec count, wvec a, wvec b) {
    typedef int32_t ints __attribute__((vector_size(LANES * 8)));
    return count - (wvec)((ints)a < (ints)b);
}
#endif

#endif
