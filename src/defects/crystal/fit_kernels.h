/* Fits an ideal shell to atoms' neighbours; compiled once per instruction set. */
#ifndef MWM_DEFECTS_FIT_KERNELS_H
#define MWM_DEFECTS_FIT_KERNELS_H

#include "base/batch.h"
#include "base/isa.h"
#include "shell.h"

typedef struct {
    uint8_t neighbor[MWM_MAX_SHELL]; /* that sits at each vector of the shell */
    mwm_matrix map;                  /* takes the shell's vectors to the real ones */
    mwm_matrix rotation;             /* the nearest to the map; it may mirror */
    double misfit;                   /* the sum of the squared errors, over the spacing squared */
    double strain;                   /* the sum of the squares of the map's distortion */
} mwm_shell_fit;

typedef struct {
    /* Returns a bit for each atom whose neighbours are such a shell, even roughly, and sets its
     * fit. */
    unsigned (*fit)(const mwm_shell *shell, const mwm_batch *batch, mwm_shell_fit *fits);
} mwm_fit_kernels;

extern const mwm_fit_kernels MWM_FOR_EACH_ISA(mwm_fit_kernels);

/* The same for one atom. r: [shell->size][3]. */
static inline bool mwm_fit_shell(const mwm_shell *shell, const double *r, mwm_shell_fit *fit) {
    mwm_batch batch;
    batch.count = 1;
    for (int k = 0; k < 3 * shell->size; k++)
        for (int lane = 0; lane < MWM_BATCH; lane++) batch.r[k / 3][k % 3][lane] = r[k];
    return mwm_fit_kernels_portable.fit(shell, &batch, fit);
}

#endif
