/* One walk over the whole scene, which tells cheaply where a Burgers circuit may fail to close. */
#ifndef MWM_DEFECTS_CUTS_H
#define MWM_DEFECTS_CUTS_H

#include "walk.h"

/* Where the walk's routes met and disagreed, a bond has a jump: a number that stands for the
 * difference. Around a circuit that closes, the jumps add up to 0. Where the cuts lie depends on
 * the walk, and so on the processes; the sums do not. */
typedef struct {
    uint32_t *cut;   /* per point: 0, or 1 more than its row of jumps */
    mwm_array jumps; /* rows of uint32_t[MWM_MAX_SHELL] */
} mwm_cuts;

cspmwm_status mwm_cuts_find(mwm_cuts *cuts, const mwm_scene *scene,
                            const mwm_local_lattice *locals);
void mwm_cuts_release(mwm_cuts *cuts);

/* A forest over slots, in which each knows the sum of the jumps to its parent. */
typedef struct {
    uint32_t parent, sum;
} mwm_branch;

/* Adds slots first to end to a forest of those before. True if some circuit then has a sum. */
bool mwm_cuts_crossed(const mwm_cuts *cuts, const mwm_walk *patch, uint32_t first, uint32_t end,
                      mwm_branch *forest);

#endif
