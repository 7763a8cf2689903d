/* The sums over a cluster's atoms, which can be taken in parts, and the row that they give. */
#ifndef MWM_DEFECTS_CLUSTER_SUM_H
#define MWM_DEFECTS_CLUSTER_SUM_H

#include "base/array.h"
#include "base/cell.h"
#include "defects/results/detection.h"

/* Zero is the empty sum. */
typedef struct {
    int64_t size;
    int64_t spans;      /* bit d: the cluster meets its own image along cell vector d */
    double position[3]; /* of the images that hang together */
    mwm_box box;        /* around those */
    double largest;     /* CSP */
    double length;
    int64_t kinds[CSPMWM_KINDS];
} mwm_cluster_sum;

typedef struct {
    mwm_cluster cluster;
    double reach;  /* its atoms, or an image of each, lie this near its centre */
    bool wraps;    /* it meets its own image, or is too long to lie in one cell around its centre */
    uint8_t spans; /* as in its sum */
    int64_t label; /* see components.h */
} mwm_cluster_row;
typedef MWM_ARRAY(mwm_cluster_row) mwm_cluster_rows;

/* shift: the cell vectors that bring the atom beside the rest. */
void mwm_cluster_add_atom(mwm_cluster_sum *sum, const mwm_cell *cell, const double x[3],
                          const double shift[3], double value, cspmwm_kind kind, double length);
void mwm_cluster_add(mwm_cluster_sum *sum, const mwm_cluster_sum *part);

/* The centre is the mean position, wrapped into the cell around middle, and middle itself along a
 * vector that the cluster spans. */
mwm_cluster_row mwm_cluster_row_of(const mwm_cluster_sum *sum, int64_t id, const mwm_cell *cell,
                                   const double middle[3]);

/* An atom's kind, once its cluster has been counted. No point defect flags so many atoms, so one
 * that touches a boundary does not give that its name. */
static inline cspmwm_kind mwm_final_kind(int64_t kind, const mwm_cluster *cluster) {
    enum { MOST_ATOMS_PER_DEFECT = 200 };
    if (kind != CSPMWM_KIND_OTHER ||
        cluster->size > MOST_ATOMS_PER_DEFECT * (cluster->vacancies + cluster->interstitials))
        return (cspmwm_kind)kind;
    return cluster->interstitials > cluster->vacancies ? CSPMWM_KIND_INTERSTITIAL
                                                       : CSPMWM_KIND_VACANCY;
}

/* The row of an atom that has none: it is not flagged, or its cluster is not listed. */
enum { MWM_UNFLAGGED = -1, MWM_UNLISTED = -2 };

#endif
