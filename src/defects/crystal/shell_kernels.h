/* Fits a shell to atoms of the scene; compiled once per instruction set. */
#ifndef MWM_DEFECTS_SHELL_KERNELS_H
#define MWM_DEFECTS_SHELL_KERNELS_H

#include "scene.h"

/* Sums over the owned atoms that fit. Whole numbers add up alike in any order. */
enum { MWM_FITTED, MWM_WIDTH, MWM_HEIGHT, MWM_SIZE_SUMS };
#define MWM_PARTS_OF_D 0x1p22

typedef struct {
    /* Sets the local lattices of those atoms that fit, and takes the bonds from any whose shell
     * reaches too far. Moves those that may fit the other stacking to the front, and returns how
     * many. sums: may be NULL. */
    size_t (*fit_atoms)(const mwm_scene *scene, const mwm_shell *shell, uint32_t *atoms,
                        size_t count, double sums[MWM_SIZE_SUMS]);
} mwm_shell_kernels;

extern const mwm_shell_kernels MWM_FOR_EACH_ISA(mwm_shell_kernels);

#endif
