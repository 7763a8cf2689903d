/* What the search for crossings asks of a cloud. */
#include "cloud_kernels.h"

#include "base/simd_triples.h"
#include "defects/fits/crystal.h"

#define CORE 1.5     /* in d: the damage this near draws a crossing towards it ... */
#define INERTIA 0.02 /* ... against this weight at the face */
#define WITHIN 0.1   /* that of an atom that is not good, where one in the core's wall has 1 */
#define GRID 0x1p-20

/* One corner per lane. */
static void nearest_to_corners(const mwm_cloud *cloud, const mwm_corners *corners, double reach,
                               uint32_t places[MWM_CORNERS]) {
    const mwm_cloud c = *cloud;
    for (int first = 0; first < MWM_CORNERS; first += WORDS) {
        const triple at = {fload(corners->x[0] + first), fload(corners->x[1] + first),
                           fload(corners->x[2] + first)};
        fvec least = fsplat(reach * reach);
        nvec best = (nvec)splat_word((uint32_t)c.count), place = {0};
#pragma GCC unroll 2
        for (size_t k = 0; k < c.count; k++, place += 1) {
            const fvec square =
                square_of((triple){at.x - c.x[0][k], at.y - c.x[1][k], at.z - c.x[2][k]});
            best = (nvec)either(square < least, (fvec)place, (fvec)best);
            least = lesser(square, least);
        }
        store_words(places + first, (wvec)best);
    }
}

static size_t nearest_with(const mwm_cloud *cloud, unsigned bits, unsigned wanted) {
    const mwm_cloud c = *cloud;
    fvec least = fsplat(INFINITY), place = fsplat((double)c.count);
    for (size_t k = 0; k < c.count; k += WORDS) {
        const fvec square = fload(c.squares + k);
        const nvec nearer = (square < least) & ((load_words(c.tags + k) & bits) == wanted);
        least = either(nearer, square, least);
        place = either(nearer, to_floats(word_numbers() + (int32_t)k), place);
    }
    return place_of_least(least, place);
}

/* The atoms within it count less than its wall, since most of them lie on its crowded side. */
static void find_core(const mwm_cloud *cloud, double core[3]) {
    const mwm_cloud c = *cloud;
    nvec sums[4] = {{0}};
    for (size_t k = 0; k < c.count; k += WORDS) {
        const triple r = load_triple(c.x, k);
        const wvec tags = load_words(c.tags + k);
        const fvec square = fload(c.squares + k), near = 1 - square * fsplat(1 / (CORE * CORE)),
                   lack =
                       either((tags & MWM_WHOLE) != 0,
                              to_floats((nvec)(tags % MWM_GRADES)) * fsplat(1.0 / MWM_ALL_LACKING),
                              fsplat(1)),
                   weight = only_if(near > 0,
                                    either((tags & MWM_GOOD) != 0, lack * lack, fsplat(WITHIN)) *
                                        near * near * fsplat(1 / GRID));
        const fvec terms[4] = {weight * r.x, weight * r.y, weight * r.z, weight};
        for (int d = 0; d < 4; d++) sums[d] = (nvec)((wvec)sums[d] + (wvec)truncated(terms[d]));
    }
    const double total = INERTIA / GRID + (uint32_t)total_of(sums[3]);
    for (int d = 0; d < 3; d++) core[d] = total_of(sums[d]) / total;
}

const mwm_cloud_kernels MWM_FOR_THIS_ISA(mwm_cloud_kernels) = {nearest_to_corners, nearest_with,
                                                               find_core};
