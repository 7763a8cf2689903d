/* The sums over a cluster's atoms, which can be taken in parts, and the centre that they give. */
#ifndef MWM_CLUSTER_SUM_H
#define MWM_CLUSTER_SUM_H

#include "base/lattice.h"

/* Zero is the empty sum. */
typedef struct {
    int64_t size;
    int64_t spans;      /* bit d: the cluster meets its own image along lattice vector d */
    double position[3]; /* of the images that hang together */
    double largest;     /* CSP */
} mwm_cluster_sum;

/* shift: the lattice vectors that bring the atom beside the rest. */
void mwm_cluster_add_atom(mwm_cluster_sum *sum, const mwm_lattice *lattice, const double x[3],
                          const double shift[3], double value);
void mwm_cluster_add(mwm_cluster_sum *sum, const mwm_cluster_sum *part);

/* The mean position, wrapped into the cell around middle, and middle itself along a vector that the
 * cluster spans. */
void mwm_cluster_center(const mwm_cluster_sum *sum, const mwm_lattice *lattice,
                        const double middle[3], double center[3]);

#endif
