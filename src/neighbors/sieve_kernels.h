/* Picks a centre's nearest by coarse coordinates, and proves the pick with exact ones.
 *
 * A coarse distance is at most a few units above the true one. So if the furthest of those picked
 * is truly nearer than the next one could be, the pick is exact, and has no tie. Where that cannot
 * be shown, the centre takes the way of mwm_visit, which gives the same order of neighbours. */
#ifndef MWM_NEIGHBORS_SIEVE_KERNELS_H
#define MWM_NEIGHBORS_SIEVE_KERNELS_H

#include "base/batch.h"
#include "candidates.h"
#include "grid.h"
#include "patch.h"

#include <string.h>

enum { MWM_SIEVED = 768 }; /* candidates that fit */

/* Centres with exactly n neighbours each. */
typedef struct {
    mwm_batch batch;
    uint32_t points[MWM_BATCH][CSPMWM_MAX_N + 2 * MWM_OVERRUN]; /* of the neighbours */
    const uint32_t *ids;                                        /* of the points */
    /* If they come from a patch, its lattice, in whose order the neighbours are. Then no two of
     * them but 2 k and 2 k + 1 add up to a vector whose square is below `apart`. */
    const mwm_patch_lattice *lattice;
    double apart[MWM_BATCH];
    bool begins_patch;
} mwm_shells;

typedef struct {
    mwm_shells shells;
    /* The candidates of one bucket. */
    uint32_t xy[MWM_SIEVED + 2 * MWM_OVERRUN] __attribute__((aligned(MWM_ALIGNMENT)));
    uint32_t z[MWM_SIEVED + 2 * MWM_OVERRUN], point[MWM_SIEVED + 2 * MWM_OVERRUN];
    uint32_t scratch[2 * MWM_SIEVED + 256];
    size_t count;
    size_t glimpsed; /* the neighbours that the last pick found below its limit */
    /* Per lane of the shells. */
    uint32_t center[MWM_BATCH]; /* its point */
    uint32_t next[MWM_BATCH];   /* no other candidate has a smaller coarse squared distance */
    double nth[MWM_BATCH];      /* the exact squared distance of the furthest that was picked */
} mwm_sieve;

static inline void mwm_copy_pick(mwm_sieve *sieve, size_t n, int from, int to) {
    mwm_shells *shells = &sieve->shells;
    memcpy(shells->points[to], shells->points[from], sizeof shells->points[to]);
    mwm_copy_lane(&shells->batch, from, (int)n, &shells->batch, to);
    sieve->center[to] = sieve->center[from];
}

/* For the lanes of a patch. */
typedef struct {
    /* How far a centre and any point around it lie from their sites, together. */
    double slack[MWM_BATCH];
    double doubt;  /* what rounding can add to that */
    double radius; /* up to which the patch has all points */
} mwm_margins;

typedef struct {
    /* Takes the candidates around a bucket. False if they do not fit, or lie around the grid's end.
     */
    bool (*gather)(mwm_sieve *sieve, const mwm_grid *grid, size_t bucket);
    /* Sets a lane's points, center and next, from the candidates below a coarse squared distance.
     * False if those are too few or too many, or the n-th seems to tie. */
    bool (*pick)(mwm_sieve *sieve, const mwm_grid *grid, size_t place, size_t n, uint32_t limit,
                 int lane);
    /* Sets the vectors and nth of all lanes, each of which must have been picked. */
    void (*measure)(mwm_sieve *sieve, const double *positions, size_t n);
    /* The same for the sites of the shells' lattice, and sets `apart`. Returns a bit for each lane
     * whose first n, and whose sites as a whole, are sure to be the nearest. */
    unsigned (*prove)(mwm_sieve *sieve, const double *positions, size_t n,
                      const mwm_margins *margins);
} mwm_sieve_kernels;

extern const mwm_sieve_kernels MWM_FOR_EACH_ISA(mwm_sieve_kernels);

#endif
