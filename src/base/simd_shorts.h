/* Vector operations on 16-bit numbers from 0 to INT16_MAX, two in the place of each float. */
#ifndef MWM_SIMD_SHORTS_H
#define MWM_SIMD_SHORTS_H

#include "simd_floats.h"

enum { SHORTS = 2 * WORDS };

typedef int16_t svec __attribute__((vector_size(LANES * 8), may_alias));

INLINE svec splat_short(int16_t value) { return value + (svec){0}; }

/* capped_sum      a + b, or INT16_MAX if that is less
 * lesser_shorts   lane by lane
 * nearest_shorts  to the lanes of two vectors of floats below 2^31, and capped likewise */
#if LANES == 4

INLINE svec capped_sum(svec a, svec b) { return (svec)_mm256_adds_epi16((__m256i)a, (__m256i)b); }
INLINE svec lesser_shorts(svec a, svec b) { return (svec)_mm256_min_epi16((__m256i)a, (__m256i)b); }

INLINE svec nearest_shorts(fvec low, fvec high) {
    return (svec)_mm256_permute4x64_epi64(
        _mm256_packs_epi32(_mm256_cvtps_epi32(low), _mm256_cvtps_epi32(high)), 0xd8);
}

#elif defined(__SSE2__)

INLINE svec capped_sum(svec a, svec b) { return (svec)_mm_adds_epi16((__m128i)a, (__m128i)b); }
INLINE svec lesser_shorts(svec a, svec b) { return (svec)_mm_min_epi16((__m128i)a, (__m128i)b); }

INLINE svec nearest_shorts(fvec low, fvec high) {
    return (svec)_mm_packs_epi32(_mm_cvtps_epi32(low), _mm_cvtps_epi32(high));
}

#elif defined(__aarch64__)

INLINE svec capped_sum(svec a, svec b) { return (svec)vqaddq_s16((int16x8_t)a, (int16x8_t)b); }
INLINE svec lesser_shorts(svec a, svec b) { return (svec)vminq_s16((int16x8_t)a, (int16x8_t)b); }

INLINE svec nearest_shorts(fvec low, fvec high) {
    return (svec)vcombine_s16(vqmovn_s32(vcvtnq_s32_f32((float32x4_t)low)),
                              vqmovn_s32(vcvtnq_s32_f32((float32x4_t)high)));
}

#else

INLINE svec lesser_shorts(svec a, svec b) { return b ^ ((a ^ b) & (a < b)); }
INLINE svec capped_sum(svec a, svec b) { return a + lesser_shorts(b, INT16_MAX - a); }

INLINE svec nearest_shorts(fvec low, fvec high) {
    const nvec halves[2] = {truncated(lesser(low + 0.5F, fsplat(INT16_MAX))),
                            truncated(lesser(high + 0.5F, fsplat(INT16_MAX)))};
    svec all;
    for (int lane = 0; lane < SHORTS; lane++)
        all[lane] = (int16_t)halves[lane / WORDS][lane % WORDS];
    return all;
}

#endif

#endif
