/* Fits any site's shell to the atoms around one, from trial axes; compiled once per instruction
 * set.
 */
#ifndef MWM_DEFECTS_TRIAL_KERNELS_H
#define MWM_DEFECTS_TRIAL_KERNELS_H

#include "fit.h"

/* What is found for an atom. Zero is no fit. */
typedef struct {
    mwm_local_lattice lattice;
    bool explains; /* no atom lies between its places */
    float offsets; /* the sum of their squares, in the cloud's unit */
    double error;
    uint32_t bonds[MWM_MAX_SHELL]; /* among the points of the cloud, or MWM_NO_POINT */
} mwm_found_fit;

#define MWM_NO_POINT UINT32_MAX

typedef struct {
    /* Replaces the best if this explains more, or has less error. axes: roughly from the site's
     * vectors to the cloud's. looseness: 1, or more in a hot crystal. */
    void (*try_axes)(const mwm_cloud *cloud, const mwm_structure *structure, int site,
                     const mwm_matrix *axes, double looseness, mwm_found_fit *best);
    /* Lists so many of the cloud's places, nearest first, without its centre. Returns how many. */
    int (*list_nearest)(mwm_cloud *cloud, int most, uint32_t *places);
} mwm_trial_kernels;

extern const mwm_trial_kernels MWM_FOR_EACH_ISA(mwm_trial_kernels);

#endif
