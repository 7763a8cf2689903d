/* Fits a shell to atoms of the scene; compiled once per instruction set. */
#ifndef MWM_DEFECTS_SHELL_KERNELS_H
#define MWM_DEFECTS_SHELL_KERNELS_H

#include "neighbors/sieve_kernels.h"
#include "scene.h"

/* Sums over the owned atoms that fit. Whole numbers add up alike in any order. */
enum { MWM_FITTED, MWM_WIDTH, MWM_HEIGHT, MWM_STRAINED, MWM_SIZE_SUMS };
#define MWM_PARTS_OF_D 0x1p22

/* The power of two that takes a length to between 0.5 and 1. It changes no digit. */
static inline double mwm_shrink_for(double length) {
    int exponent = 0;
    (void)frexp(length, &exponent);
    return ldexp(1, -exponent);
}

/* How the shells of one patch of the search are expected to fit. */
typedef struct {
    bool fits;
    uint8_t sources[MWM_MAX_SHELL]; /* the neighbour at each place */
    float rotation[3][3]; /* rounded, so that the patches of one grain tend to have the same */
    uint32_t origin;      /* which it stands for; see bonds.h */
    double shrink;
} mwm_pattern;

typedef struct {
    /* Sets the local lattices of those atoms that fit, and takes the bonds from any whose shell
     * reaches too far. Moves those that may fit the other stacking to the front, and returns how
     * many. sums: may be NULL. */
    size_t (*fit_atoms)(const mwm_scene *scene, const mwm_shell *shell, uint32_t *atoms,
                        size_t count, double sums[MWM_SIZE_SUMS]);
    /* Sets the whole local lattices of the centres of a patch, and returns a bit for each that
     * fits. Any two of those have axes that are aligned. sizes: of the shell's unit, for each lane.
     */
    unsigned (*fit_patch)(const mwm_shell *shell, const mwm_pattern *pattern,
                          const mwm_shells *shells, mwm_local_lattice *locals,
                          double sizes[MWM_BATCH]);
} mwm_shell_kernels;

extern const mwm_shell_kernels MWM_FOR_EACH_ISA(mwm_shell_kernels);

#endif
