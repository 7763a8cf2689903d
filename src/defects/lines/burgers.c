/* Finds the Burgers vector that has the most length in each cluster. */
#include "burgers.h"

#include <stdlib.h>

/* Not a round number, so that no lattice vector lies on the edge of a bin. */
#define BINS_PER_A 7.3

double mwm_burgers_length(const mwm_identity *identity) {
    return mwm_norm(
        (const double[3]){identity->burgers[0], identity->burgers[1], identity->burgers[2]});
}

/* Makes the first component that is nearly the largest positive. */
static void orient(double b[3]) {
    const double largest = mwm_max(fabs(b[0]), mwm_max(fabs(b[1]), fabs(b[2])));
    const double sign = copysign(1, b[fabs(b[0]) > 0.8 * largest   ? 0
                                      : fabs(b[1]) > 0.8 * largest ? 1
                                                                   : 2]);
    for (int d = 0; d < 3; d++) b[d] *= sign;
}

mwm_burgers_bin mwm_bin_of(int64_t row, const mwm_identity *core) {
    mwm_burgers_bin bin = {
        row, 0, core->length, {core->burgers[0], core->burgers[1], core->burgers[2]}};
    orient(bin.sum);
    for (int d = 0; d < 3; d++) {
        bin.key = 1024 * bin.key + (int64_t)mwm_round(BINS_PER_A * bin.sum[d]);
        bin.sum[d] *= bin.length;
    }
    return bin;
}

static int by_key(const void *first, const void *second) {
    const mwm_burgers_bin *a = first, *b = second;
    return a->row != b->row ? (a->row > b->row) - (a->row < b->row)
                            : (a->key > b->key) - (a->key < b->key);
}

size_t mwm_merge_bins(mwm_burgers_bin *bins, size_t count) {
    if (count == 0) return 0;
    qsort(bins, count, sizeof *bins, by_key);
    mwm_burgers_bin *last = bins;
    for (size_t k = 1; k < count; k++) {
        if (by_key(last, &bins[k])) {
            *++last = bins[k];
            continue;
        }
        last->length += bins[k].length;
        for (int d = 0; d < 3; d++) last->sum[d] += bins[k].sum[d];
    }
    return (size_t)(last - bins) + 1;
}

/* The sum of the bins whose vectors are like the given one's, up to sign. */
static mwm_burgers_bin with_similar(const mwm_burgers_bin *bin, const mwm_burgers_bin *first,
                                    const mwm_burgers_bin *end) {
    mwm_burgers_bin total = {0};
    for (const mwm_burgers_bin *other = first; other < end; other++) {
        const double sign = copysign(1, mwm_dot(bin->sum, other->sum));
        double gap[3];
        for (int d = 0; d < 3; d++)
            gap[d] = bin->sum[d] - sign * other->sum[d] * (bin->length / other->length);
        if (mwm_dot(gap, gap) > 0.05 * mwm_dot(bin->sum, bin->sum)) continue;
        total.length += other->length;
        for (int d = 0; d < 3; d++) total.sum[d] += sign * other->sum[d];
    }
    return total;
}

void mwm_set_commonest_burgers(const mwm_burgers_bin *bins, size_t count, cspmwm_crystal crystal,
                               double spacing, mwm_cluster_row *rows) {
    const double a = crystal == CSPMWM_HCP ? spacing : spacing / mwm_shell_of(crystal)->spacing;
    for (const mwm_burgers_bin *first = bins, *end = bins; first < bins + count; first = end) {
        while (end < bins + count && end->row == first->row) end++;
        if (rows[first->row].cluster.length == 0) continue;
        mwm_burgers_bin best = {0};
        for (const mwm_burgers_bin *bin = first; bin < end; bin++) {
            const mwm_burgers_bin total = with_similar(bin, first, end);
            if (total.length > best.length * (1 + 1e-5)) best = total;
        }
        orient(best.sum);
        for (int d = 0; d < 3; d++)
            rows[first->row].cluster.burgers[d] = a * best.sum[d] / best.length;
    }
}
