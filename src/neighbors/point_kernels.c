/* Loops over all points. Those without vector types are written for the compiler to vectorise. */
#include "point_kernels.h"

#include "base/simd.h"

/* Three vectors hold whole points, so a lane of each stays on one axis. */
static bool enclose(const double *positions, size_t count, mwm_box *box) {
    vec low[3], high[3], sum = splat(0); /* a maximum can lose a NaN, but a sum cannot */
    for (int k = 0; k < 3; k++) high[k] = -(low[k] = splat(INFINITY));
    size_t point = 0;
    for (; point + LANES <= count; point += LANES)
        for (int k = 0; k < 3; k++) {
            const vec x = load(positions + 3 * point + (size_t)k * LANES);
            low[k] = vmin(low[k], x);
            high[k] = vmax(high[k], x);
            sum += x;
        }
    double lows[LANES][3], highs[LANES][3], total = 0;
    memcpy(lows, low, sizeof lows);
    memcpy(highs, high, sizeof highs);
    for (int lane = 0; lane < LANES; lane++) {
        mwm_enclose(box, lows[lane], highs[lane]);
        total += sum[lane];
    }
    for (const double *x = positions + 3 * point; x < positions + 3 * count; x += 3) {
        mwm_enclose(box, x, x);
        total += x[0] + x[1] + x[2];
    }
    return isfinite(total);
}

INLINE void load_coordinates(const mwm_cell *cell, const double *positions, size_t first,
                             size_t count, vec at[3]) {
    vec x[3];
    load_run(positions, first, count, x);
    for (int d = 0; d < 3; d++)
        at[d] =
            cell->inverse[d][0] * x[0] + cell->inverse[d][1] * x[1] + cell->inverse[d][2] * x[2];
}

static void mark_sides(const mwm_cell *cell, const mwm_box *box, const double *positions,
                       size_t count, uint8_t *sides) {
    const mwm_cell basis = *cell;
    const mwm_box limits = *box;
    for (size_t first = 0; first < count; first += LANES) {
        vec at[3];
        load_coordinates(&basis, positions, first, count, at);
        ivec bits = {0};
        for (int d = 0; d < 3; d++)
            bits |= (~(ivec)(at[d] > limits.low[d]) & 1 << 2 * d) |
                    (~(ivec)(at[d] < limits.high[d]) & 2 << 2 * d);
        if (first + LANES <= count)
            for (size_t lane = 0; lane < LANES; lane++) sides[first + lane] = (uint8_t)bits[lane];
        else
            for (size_t lane = 0; first + lane < count; lane++)
                sides[first + lane] = (uint8_t)bits[lane];
    }
}

static void mark_boxes(const mwm_cell *cell, const mwm_intervals axes[3], const double *positions,
                       size_t count, uint64_t *marks) {
    const mwm_cell basis = *cell;
    for (size_t first = 0; first < count; first += LANES) {
        vec at[3];
        load_coordinates(&basis, positions, first, count, at);
        ivec all = ~(ivec){0};
        for (int d = 0; d < 3; d++) {
            ivec along = {0};
            for (int k = 0; k < axes[d].count; k++)
                along |= (ivec)(at[d] >= axes[d].low[k]) & (ivec)(at[d] <= axes[d].high[k]) &
                         (int64_t)axes[d].boxes[k];
            all &= along;
        }
        store(marks + first, (vec)all);
    }
}

static void locate_points(const mwm_layout *layout, const double *restrict positions,
                          const uint32_t *restrict ids, size_t count, uint32_t *restrict xy,
                          uint32_t *restrict z, uint32_t *restrict bucket) {
    const mwm_layout l = *layout;
    for (size_t point = 0; point < count; point++) {
        uint32_t coarse[3], key = 0;
        for (int d = 0; d < 3; d++) {
            const double at = mwm_max(
                mwm_min(positions[3 * point + d] * l.per_unit, l.limits.high[d]), l.limits.low[d]);
            /* Adding 2^52 leaves the nearest whole number in the low bits. */
            const double shifted = at - l.limits.low[d] + 0x1p52;
            uint64_t bits = 0;
            memcpy(&bits, &shifted, sizeof bits);
            coarse[d] = (uint32_t)bits & 0xffff;
            key += (uint32_t)(bits >> MWM_CELL_BITS) * l.stride[d];
        }
        xy[point] = coarse[0] | coarse[1] << 16;
        z[point] = coarse[2] | (ids[point] & MWM_FAR);
        bucket[point] = key & l.mask;
    }
}

static void locate(const mwm_layout *layout, const double *positions, const uint32_t *ids,
                   size_t count, mwm_coarse_points out) {
    locate_points(layout, positions, ids, count, out.xy, out.z, out.label);
}

const mwm_point_kernels MWM_FOR_THIS_ISA(mwm_point_kernels) = {enclose, mark_sides, mark_boxes,
                                                               locate};
