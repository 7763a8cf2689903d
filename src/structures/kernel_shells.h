/* The shells that have kernels, in the order of their places. */
#ifndef MWM_STRUCTURES_KERNEL_SHELLS_H
#define MWM_STRUCTURES_KERNEL_SHELLS_H

#include "definition.h"

enum { MWM_LARGEST_KERNEL = 14 };

/* In cubic axes and units. hcp is fcc with its lower layer mirrored, so its c is along (1, 1, 1).
 */
typedef struct {
    mwm_kernel kernel;
    int size;
    double spacing, reach; /* the lengths of the shortest and the longest */
    mwm_matrix to_structure;
    double vectors[MWM_LARGEST_KERNEL][3];
} mwm_kernel_shell;

#define MWM_ROOT_2 1.4142135623730951
#define MWM_ROOT_3 1.7320508075688772
#define MWM_ROOT_6 (MWM_ROOT_2 * MWM_ROOT_3)

/* clang-format off */
#define MWM_SAME_AXES {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}
/* Hexagonal axes have x along a, and z along c. */
#define MWM_CUBIC_TO_HEXAGONAL {{{1 / MWM_ROOT_2, -1 / MWM_ROOT_2, 0},                             \
                                 {1 / MWM_ROOT_6, 1 / MWM_ROOT_6, -2 / MWM_ROOT_6},                \
                                 {1 / MWM_ROOT_3, 1 / MWM_ROOT_3, 1 / MWM_ROOT_3}}}

/* The first two vectors of each are those that fix a trial. */
#define MWM_SIXTHS(x, y, z) {(x) / 6.0, (y) / 6.0, (z) / 6.0}
#define MWM_UPPER_PLACES {0.5, -0.5, 0}, {0.5, 0, -0.5}, {0, 0.5, -0.5}, {-0.5, 0.5, 0},           \
                         {-0.5, 0, 0.5}, {0, -0.5, 0.5}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}
#define MWM_FCC_SHELL {MWM_FCC_KERNEL, 12, 1 / MWM_ROOT_2, 1 / MWM_ROOT_2, MWM_SAME_AXES,          \
    {MWM_UPPER_PLACES, {-0.5, -0.5, 0}, {-0.5, 0, -0.5}, {0, -0.5, -0.5}}}
#define MWM_HCP_SHELL {MWM_HCP_KERNEL, 12, 1 / MWM_ROOT_2, 1 / MWM_ROOT_2, MWM_CUBIC_TO_HEXAGONAL, \
    {MWM_UPPER_PLACES, MWM_SIXTHS(-1, -1, -4), MWM_SIXTHS(-1, -4, -1), MWM_SIXTHS(-4, -1, -1)}}
#define MWM_BCC_SHELL {MWM_BCC_KERNEL, 14, MWM_ROOT_3 / 2, 1, MWM_SAME_AXES,                       \
    {{0.5, 0.5, 0.5}, {0.5, 0.5, -0.5}, {0.5, -0.5, 0.5}, {0.5, -0.5, -0.5}, {-0.5, 0.5, 0.5},     \
     {-0.5, 0.5, -0.5}, {-0.5, -0.5, 0.5}, {-0.5, -0.5, -0.5},                                     \
     {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {-1, 0, 0}, {0, -1, 0}, {0, 0, -1}}}
/* clang-format on */

/* One of size 0 for MWM_NO_KERNEL. */
const mwm_kernel_shell *mwm_shell_of_kernel(mwm_kernel kernel);

#endif
