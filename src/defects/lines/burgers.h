/* Finds the Burgers vector that has the most length in each cluster. */
#ifndef MWM_DEFECTS_BURGERS_H
#define MWM_DEFECTS_BURGERS_H

#include "defects/clusters/cluster_sum.h"
#include "identity.h"

/* The cores of one cluster whose vectors round to the same point of a fine grid. Such sums can be
 * taken in parts, in any order. */
typedef struct {
    int64_t row, key;
    double length, sum[3]; /* the second is weighted by the first */
} mwm_burgers_bin;

mwm_burgers_bin mwm_bin_of(int64_t row, const mwm_identity *core);
/* Sorts and merges them. Returns how many are left. */
size_t mwm_merge_bins(mwm_burgers_bin *bins, size_t count);
/* bins: merged. */
void mwm_set_commonest_burgers(const mwm_burgers_bin *bins, size_t count, cspmwm_crystal crystal,
                               double spacing, mwm_cluster_row *rows);
/* |b| / a. */
double mwm_burgers_length(const mwm_identity *identity);

#endif
