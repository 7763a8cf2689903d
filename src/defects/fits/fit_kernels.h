/* Fits one of the commonest shells to atoms' neighbours; compiled once per instruction set. */
#ifndef MWM_DEFECTS_FIT_KERNELS_H
#define MWM_DEFECTS_FIT_KERNELS_H

#include "base/batch.h"
#include "base/isa.h"
#include "fit.h"
#include "structures/kernel_shells.h"

/* The neighbours of several atoms: r[neighbour][axis][atom]. Their unit is about their length, and
 * a factor of two in it changes no digit of a fit. Unused lanes hold anything. */
typedef struct {
    float r[MWM_LARGEST_KERNEL][3][MWM_BATCH] __attribute__((aligned(32)));
} mwm_neighbors;

typedef struct {
    /* [row][column][atom]. The first takes the shell's vectors to the real ones. The second is the
     * rotation nearest to it, and may mirror. */
    float map[3][3][MWM_BATCH] __attribute__((aligned(32))), rotation[3][3][MWM_BATCH];
    float misfit[MWM_BATCH], strain[MWM_BATCH];    /* see MWM_MOST_ERROR */
    uint32_t place[MWM_LARGEST_KERNEL][MWM_BATCH]; /* of each neighbour, in the shell */
} mwm_shell_fits;

typedef struct {
    /* Returns a bit for each of the first atoms whose neighbours are such a shell, even roughly,
     * and sets its fit. The order of the neighbours changes only the names of hcp's axes. */
    unsigned (*fit)(const mwm_kernel_shell *shell, const mwm_neighbors *neighbors, int count,
                    mwm_shell_fits *fits);
    /* For a cubic shell, and neighbours that may be in its order. Returns a bit for each atom that
     * fits so snugly that the first would give just the same, and sets all of its fit but the
     * places. */
    unsigned (*fit_in_order)(const mwm_kernel_shell *shell, const mwm_neighbors *neighbors,
                             mwm_shell_fits *fits);
    /* Sets all but the structure and the site. The sizes are in the neighbours' unit. */
    void (*describe)(const mwm_kernel_shell *shell, const mwm_shell_fits *fits,
                     mwm_local_lattice lattices[MWM_BATCH]);
} mwm_fit_kernels;

extern const mwm_fit_kernels MWM_FOR_EACH_ISA(mwm_fit_kernels);

/* Sets a lane from n vectors in any unit, and returns the length that has become 1. */
static inline double mwm_set_neighbors(mwm_neighbors *neighbors, int lane, int n,
                                       const double r[][3]) {
    double most = 0;
    for (int k = 0; k < n; k++) most = mwm_max(most, mwm_dot(r[k], r[k]));
    const double unit = sqrt(most), shrink = unit > 0 ? 1 / unit : 0;
    for (int k = 0; k < n; k++)
        for (int d = 0; d < 3; d++) neighbors->r[k][d][lane] = (float)(r[k][d] * shrink);
    return unit;
}

#endif
