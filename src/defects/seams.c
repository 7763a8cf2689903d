/* One walk over the whole scene, which tells cheaply where a Burgers circuit may fail to close. */
#include "seams.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    mwm_seams *seams;
    bool failed;
} job;

/* Linear, so that the numbers of translations add up as those do. */
static uint32_t number_of(const int32_t v[3]) {
    return (uint32_t)v[0] * 0x9E3779B1U + (uint32_t)v[1] * 0x85EBCA77U +
           (uint32_t)v[2] * 0xC2B2AE3DU;
}

/* For two routes that also disagree on the axes: the same for every bond between the same two
 * sides, unless rounding intrudes, which costs only time. */
static uint32_t number_of_turn(const mwm_stop *from, const mwm_stop *to) {
    uint32_t number = 0;
    for (int i = 0; i < 3; i++) {
        double origin = to->at[i];
        for (int j = 0; j < 3; j++) {
            int element = 0;
            for (int d = 0; d < 3; d++) element += to->turn[i][d] * from->turn[j][d];
            origin -= element * (double)from->at[j] / (MWM_WHOLE_TURN * MWM_WHOLE_TURN);
            number = (number ^ (uint32_t)element) * 0x9E3779B1U;
        }
        number = (number ^ (number >> 15) ^ (uint32_t)(int64_t)mwm_round(origin)) * 0x85EBCA77U;
    }
    return number;
}

static void note_jump(void *context, uint32_t point, int bond, const mwm_stop *first,
                      const mwm_stop *second) {
    job *j = context;
    mwm_seams *seams = j->seams;
    if (!seams->seam[point]) {
        void *row = mwm_append(&seams->jumps, sizeof(uint32_t[MWM_MAX_SHELL]));
        j->failed |= !row;
        if (!row) return;
        memset(row, 0, sizeof(uint32_t[MWM_MAX_SHELL]));
        seams->seam[point] = (uint32_t)seams->jumps.count;
    }
    ((uint32_t *)
         seams->jumps.memory.data)[(size_t)(seams->seam[point] - 1) * MWM_MAX_SHELL + bond] =
        mwm_same_turn(first, second)
            ? number_of(second->at) - number_of(first->at)
            : number_of_turn(first, second) - number_of_turn(second, first);
}

cspmwm_status mwm_seams_find(mwm_seams *seams, const mwm_scene *scene,
                             const mwm_local_lattice *locals) {
    const size_t count = scene->system.count;
    job j = {seams, false};
    seams->open = calloc(count + 1, sizeof *seams->open);
    seams->seam = calloc(count + 1, sizeof *seams->seam);
    const mwm_walk walk = {.locals = locals,
                           .count = (uint32_t)count,
                           .stops = calloc(count + 1, sizeof *walk.stops),
                           .queue = malloc((count + 1) * sizeof *walk.queue),
                           .open = seams->open,
                           .on_conflict = note_jump,
                           .context = &j};
    j.failed = !seams->open || !seams->seam || !walk.stops || !walk.queue;
    for (uint32_t point = 0; !j.failed && point < count; point++)
        if (locals[point].walkable && !walk.stops[point].walk) mwm_walk_from(&walk, point);

    /* The queue has done its work, and has room for the roles. */
    uint8_t *roles = (uint8_t *)walk.queue;
    for (size_t point = 0; !j.failed && point < count; point++)
        roles[point] = seams->seam[point] ? CSPMWM_NEIGHBOR : 0;
    cspmwm_system marked = scene->system;
    marked.roles = roles;
    const cspmwm_status status = j.failed
                                     ? CSPMWM_ERROR_MEMORY
                                     : mwm_balls_build(&seams->balls, &marked, 3 * scene->spacing);
    free(walk.stops);
    free(walk.queue);
    return status;
}

void mwm_seams_release(mwm_seams *seams) {
    free(seams->open);
    free(seams->seam);
    mwm_release(&seams->jumps.memory);
    mwm_balls_release(&seams->balls);
}

static inline mwm_branch root_of(mwm_branch *forest, uint32_t slot) {
    mwm_branch own = forest[slot];
    for (; forest[own.parent].parent != own.parent; own.parent = forest[own.parent].parent)
        own.sum += forest[own.parent].sum;
    return forest[slot] = own;
}

bool mwm_seams_crossed(const mwm_seams *seams, const mwm_walk *patch, uint32_t first, uint32_t end,
                       mwm_branch *forest) {
    static const uint32_t none[MWM_MAX_SHELL] = {0};
    bool crossed = false;
    for (uint32_t slot = first; slot < end; slot++) {
        const uint32_t point = patch->points[slot], seam = seams->seam[point],
                       *bonds = patch->locals[point].bonds;
        const uint32_t *jumps =
            seam ? (const uint32_t *)seams->jumps.memory.data + (size_t)(seam - 1) * MWM_MAX_SHELL
                 : none;
        unsigned usable = seams->open[point], earlier = 0;
        for (int k = 0; seam && k < MWM_MAX_SHELL; k++) usable |= (unsigned)(jumps[k] != 0) << k;
        for (unsigned left = usable; left; left &= left - 1)
            earlier |= patch->slots[bonds[__builtin_ctz(left)]] < slot ? left & -left : 0;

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
