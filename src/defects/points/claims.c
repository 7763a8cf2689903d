/* Settles which cluster each empty site and extra atom belongs to. */
#include "claims.h"

#include <stdlib.h>

/* In units of d. Two fits can put one defect on neighbouring sites, but no further apart. */
#define SAME_PLACE 1.3

typedef struct {
    int64_t key;
    mwm_claim *claim;
} entry;

static int compare(double a, double b) { return (a > b) - (a < b); }

static int by_key(const void *a, const void *b) {
    return compare((double)((const entry *)a)->key, (double)((const entry *)b)->key);
}

/* Nothing here depends on the order in which the claims were made. */
static int by_cluster(const void *first, const void *second) {
    const mwm_claim *a = first, *b = second;
    int order = compare((double)a->point.cluster, (double)b->point.cluster);
    if (!order) order = compare((double)a->point.sign, (double)b->point.sign);
    for (int k = 0; k < 2 && !order; k++) order = compare((double)a->keys[k], (double)b->keys[k]);
    for (int d = 0; d < 3 && !order; d++)
        if (fabs(a->point.position[d] - b->point.position[d]) > 1e-6 * (a->distance + b->distance))
            order = compare(a->point.position[d], b->point.position[d]);
    return order;
}

static void drop_if_twice(mwm_claim *a, mwm_claim *b, const mwm_cell *cell, double spacing) {
    if (a->region == b->region || a->point.sign != b->point.sign || !a->point.sign) return;
    double other[3] = {b->point.position[0], b->point.position[1], b->point.position[2]};
    mwm_wrap(cell, a->point.position, other);
    if (sqrt(mwm_square_distance(a->point.position, other)) > SAME_PLACE * spacing) return;
    const bool level = fabs(a->distance - b->distance) < 1e-6 * spacing;
    const bool a_wins = level ? a->region < b->region : a->distance < b->distance;
    (a_wins ? b : a)->point.sign = 0;
}

cspmwm_status mwm_settle_claims(mwm_claim *claims, size_t *count, const mwm_cell *cell,
                                const double middle[3], double spacing, mwm_cluster_row *rows) {
    const size_t all = *count;
    if (all == 0) return CSPMWM_OK;
    entry *entries = malloc(2 * all * sizeof *entries);
    if (!entries) return CSPMWM_ERROR_MEMORY;
    for (size_t k = 0; k < all; k++) {
        mwm_wrap(cell, middle, claims[k].point.position);
        if (claims[k].point.cluster == MWM_UNLISTED) claims[k].point.cluster = MWM_UNFLAGGED;
    }
    qsort(claims, all, sizeof *claims, by_cluster);
    for (size_t k = 0; k < 2 * all; k++)
        entries[k] = (entry){claims[k / 2].keys[k % 2], &claims[k / 2]};
    qsort(entries, 2 * all, sizeof *entries, by_key);
    for (size_t k = 0; k < 2 * all; k++)
        for (size_t m = k + 1;
             m < 2 * all && entries[m].key == entries[k].key && entries[k].key >= 0; m++)
            drop_if_twice(entries[k].claim, entries[m].claim, cell, spacing);
    free(entries);

    *count = 0;
    for (size_t k = 0; k < all; k++) {
        if (!claims[k].point.sign || claims[k].point.cluster == MWM_OUTSIDE) continue;
        claims[(*count)++] = claims[k];
        if (claims[k].point.cluster < 0) continue;
        mwm_cluster *cluster = &rows[claims[k].point.cluster].cluster;
        ++*(claims[k].point.sign < 0 ? &cluster->vacancies : &cluster->interstitials);
    }
    for (size_t k = 0; k < *count; k++) {
        if (claims[k].point.cluster < 0) continue;
        mwm_cluster *cluster = &rows[claims[k].point.cluster].cluster;
        cluster->kind = mwm_final_kind(cluster->kind, cluster);
    }
    return CSPMWM_OK;
}
