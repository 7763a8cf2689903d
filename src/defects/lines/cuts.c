/* One walk over the whole scene, which tells cheaply where a Burgers circuit may fail to close. */
#include "cuts.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    mwm_cuts *cuts;
    bool failed;
} job;

/* Linear, so that the numbers of translations add up as those do. */
static uint32_t number_of(uint64_t translation) {
    int32_t v[3];
    mwm_unpack(translation, v);
    return (uint32_t)v[0] * 0x9E3779B1U + (uint32_t)v[1] * 0x85EBCA77U +
           (uint32_t)v[2] * 0xC2B2AE3DU;
}

/* For two routes that also disagree on the axes: the same for every bond between the same two
 * sides, unless rounding intrudes, which costs only time. */
static uint32_t number_of_turn(const mwm_ideal *from, const mwm_ideal *to) {
    uint32_t number = 0;
    int32_t start[3], end[3];
    mwm_unpack(from->at, start);
    mwm_unpack(to->at, end);
    for (int i = 0; i < 3; i++) {
        double origin = end[i];
        for (int j = 0; j < 3; j++) {
            int element = 0;
            for (int d = 0; d < 3; d++) element += to->turn[i][d] * from->turn[j][d];
            origin -= element * (double)start[j] * (1.0 / (MWM_WHOLE_TURN * MWM_WHOLE_TURN));
            number = (number ^ (uint32_t)element) * 0x9E3779B1U;
        }
        number = (number ^ (number >> 15) ^ (uint32_t)(int64_t)mwm_round(origin)) * 0x85EBCA77U;
    }
    return number;
}

static void note_jump(void *context, uint32_t point, int bond, const mwm_ideal *first,
                      const mwm_ideal *second) {
    job *j = context;
    mwm_cuts *cuts = j->cuts;
    if (!cuts->cut[point]) {
        void *row = mwm_append(&cuts->jumps, sizeof(uint32_t[MWM_MAX_SHELL]));
        j->failed |= !row;
        if (!row) return;
        memset(row, 0, sizeof(uint32_t[MWM_MAX_SHELL]));
        cuts->cut[point] = (uint32_t)cuts->jumps.count;
    }
    ((uint32_t *)cuts->jumps.memory.data)[(size_t)(cuts->cut[point] - 1) * MWM_MAX_SHELL + bond] =
        mwm_same_turn(first, second)
            ? number_of(second->at - first->at)
            : number_of_turn(first, second) - number_of_turn(second, first);
}

cspmwm_status mwm_cuts_find(mwm_cuts *cuts, const mwm_scene *scene,
                            const mwm_local_lattice *locals) {
    const size_t count = mwm_bonded(scene)->count;
    job j = {cuts, false};
    cuts->cut = calloc(count + 1, sizeof *cuts->cut);
    const mwm_walk walk = {.locals = locals,
                           .count = (uint32_t)count,
                           .ideals = calloc(count + 1, sizeof *walk.ideals),
                           .queue = malloc((count + 1) * sizeof *walk.queue),
                           .on_conflict = note_jump,
                           .context = &j};
    j.failed = !cuts->cut || !walk.ideals || !walk.queue;
    if (!j.failed) mwm_walk_by_grain(&walk);
    free(walk.ideals);
    free(walk.queue);
    return j.failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

void mwm_cuts_release(mwm_cuts *cuts) {
    free(cuts->cut);
    mwm_release(&cuts->jumps.memory);
}

static inline mwm_branch root_of(mwm_branch *forest, uint32_t slot) {
    mwm_branch own = forest[slot];
    for (; forest[own.parent].parent != own.parent; own.parent = forest[own.parent].parent)
        own.sum += forest[own.parent].sum;
    return forest[slot] = own;
}

bool mwm_cuts_crossed(const mwm_cuts *cuts, const mwm_walk *patch, uint32_t first, uint32_t end,
                      mwm_branch *forest) {
    static const uint32_t none[MWM_MAX_SHELL] = {0};
    bool crossed = false;
    for (uint32_t slot = first; slot < end; slot++) {
        const uint32_t point = patch->points[slot], cut = cuts->cut[point],
                       *bonds = patch->locals[point].bonds;
        const uint32_t *jumps =
            cut ? (const uint32_t *)cuts->jumps.memory.data + (size_t)(cut - 1) * MWM_MAX_SHELL
                : none;
        unsigned earlier = 0;
        for (unsigned left = patch->locals[point].walkable; left; left &= left - 1)
            earlier |= left & -left & -(unsigned)(patch->slots[bonds[__builtin_ctz(left)]] < slot);

        mwm_branch own = forest[slot] = (mwm_branch){slot, 0};
        for (; earlier; earlier &= earlier - 1) {
            const int k = __builtin_ctz(earlier);
            const mwm_branch other = root_of(forest, patch->slots[bonds[k]]);
            const uint32_t sum = jumps[k] + other.sum;
            if (other.parent == own.parent) {
                crossed |= sum != own.sum;
            } else if (other.parent < own.parent) {
                forest[own.parent] = (mwm_branch){other.parent, sum - own.sum};
                own = (mwm_branch){other.parent, sum};
            } else {
                forest[other.parent] = (mwm_branch){own.parent, own.sum - sum};
            }
        }
    }
    return crossed;
}
