/* Merges the tiles' regions within ever larger cubes of tiles, until few cubes are left to share.
 *
 * A cube of level k is 2^k tiles wide, and one process looks after it. What is merged there no
 * other process has to hear of, so a large grain is shared as a few regions however many tiles it
 * fills. A merged region takes the lowest of its labels, and so stays in its cube. */
#include "cubes.h"

#include <stdlib.h>

enum { FEW_CUBES = 8 };

/* One level's. */
typedef struct {
    const mwm_processes *processes;
    int level;
    mwm_array regions; /* of mwm_labelled_region, by label: those that have come to this process */
    mwm_array merged;  /* of mwm_region: one for each label among them ... */
    mwm_array places;  /* ... and of mwm_answer, which tell where */
} stage;

static uint64_t cube_of(int64_t label, int level) {
    uint64_t cube = 0;
    for (int d = 0; d < 3; d++) {
        const uint64_t tile = (uint64_t)label >> (MWM_REGION_BITS + d * MWM_TILE_BITS);
        cube |= (tile % (1U << MWM_TILE_BITS) >> level) << d * MWM_TILE_BITS;
    }
    return cube;
}

/* Each record starts with a label. */
static int keeper_of(const void *context, const void *record) {
    const stage *s = context;
    const uint64_t cube = cube_of(*(const int64_t *)record, s->level);
    return (int)(mwm_mixed(mwm_mixed(cube) + (uint64_t)s->level) % (uint64_t)s->processes->count);
}

static int asker_of(const void *context, const void *record) {
    (void)context;
    return ((const mwm_answer *)record)->rank;
}

static int by_label(const void *a, const void *b) {
    return MWM_ORDER(*(const int64_t *)a, *(const int64_t *)b);
}

uint32_t mwm_place_of_label(const mwm_array *answers, int64_t label) {
    const mwm_answer *found =
        bsearch(&label, answers->memory.data, answers->count, sizeof *found, by_label);
    return found->place;
}

/* Collective. The regions of a cube lie on one process. */
static bool count_cubes(const mwm_processes *processes, const mwm_array *regions, int level,
                        double *count) {
    const mwm_labelled_region *all = regions->memory.data;
    mwm_array cubes = {0};
    bool done = true;
    for (size_t k = 0; done && k < regions->count; k++)
        if (all[k].region.atoms > 0)
            done = mwm_push(&cubes, &(uint64_t){cube_of(all[k].label, level)}, sizeof(uint64_t));
    mwm_sort(&cubes, sizeof(uint64_t), by_label);
    const uint64_t *sorted = cubes.memory.data;
    *count = 0;
    for (size_t k = 0; k < cubes.count; k++) *count += k == 0 || sorted[k] != sorted[k - 1];
    mwm_clear(&cubes);
    if (done) mwm_sum_over(processes, count, 1);
    return done;
}

/* Sorts the regions, and gives each label a place among the merged ones. */
static bool list_regions(mwm_array *regions, mwm_array *merged, mwm_array *places) {
    mwm_sort(regions, sizeof(mwm_labelled_region), by_label);
    const mwm_labelled_region *all = regions->memory.data;
    for (size_t k = 0; k < regions->count; k++) {
        if (all[k].region.atoms == 0) continue;
        mwm_region region = all[k].region;
        region.parent = (uint32_t)merged->count;
        if (!mwm_push(places, &(mwm_answer){all[k].label, region.parent, 0}, sizeof(mwm_answer)) ||
            !mwm_push(merged, &region, sizeof region))
            return false;
    }
    return true;
}

static void label_to_place(const mwm_array *places, mwm_contact *contact) {
    for (int end = 0; end < 2; end++)
        contact->ends[end] = mwm_place_of_label(places, contact->ends[end]);
}

static int64_t label_at(const stage *s, size_t place) {
    return ((const mwm_answer *)s->places.memory.data)[place].label;
}

/* Of the region that one has joined. */
static int64_t merged_label(const stage *s, int64_t label) {
    return label_at(s, mwm_root_of(s->merged.memory.data, mwm_place_of_label(&s->places, label)));
}

static void turn_round(mwm_contact *contact) {
    const int64_t first = contact->ends[0];
    contact->ends[0] = contact->ends[1];
    contact->ends[1] = first;
    for (int d = 0; d < 3; d++) contact->turn[d] *= -1;
}

static bool merge_within_cubes(const stage *s, const mwm_array *contacts, mwm_merging merging) {
    const mwm_contact *all = contacts->memory.data;
    merging.regions = s->merged.memory.data;
    bool done = true;
    for (size_t k = 0; done && k < contacts->count; k++) {
        mwm_contact inner = all[k];
        if (cube_of(inner.ends[0], s->level) != cube_of(inner.ends[1], s->level)) continue;
        label_to_place(&s->places, &inner);
        done = mwm_push(&merging.contacts, &inner, sizeof inner);
    }
    done = done && mwm_merge_the_alike(&merging);
    mwm_clear(&merging.contacts);
    mwm_release(&merging.scratch);
    return done;
}

/* Collective. Each contact visits the keepers of both its ends, to learn their new labels. */
static bool relabel_contacts(const stage *s, mwm_array *contacts) {
    mwm_contact *all = contacts->memory.data;
    for (size_t k = 0; k < contacts->count; k++) {
        all[k].ends[0] = merged_label(s, all[k].ends[0]);
        turn_round(&all[k]);
    }
    if (mwm_deliver(s->processes, contacts, sizeof *all, keeper_of, s)) return false;
    all = contacts->memory.data;
    size_t kept = 0;
    for (size_t k = 0; k < contacts->count; k++) {
        all[k].ends[0] = merged_label(s, all[k].ends[0]);
        if (all[k].ends[0] > all[k].ends[1]) turn_round(&all[k]);
        if (all[k].ends[0] != all[k].ends[1]) all[kept++] = all[k];
    }
    contacts->count = kept;
    mwm_combine_rows(contacts, sizeof *all, mwm_add_contact);
    return true;
}

/* Collective. Replaces the regions by those that are left on this process after one more level. */
static bool climb(stage *s, mwm_array *regions, mwm_array *contacts, const mwm_merging *merging) {
    mwm_labelled_region *own = regions->memory.data;
    for (size_t k = 0; k < regions->count; k++) own[k].from = s->processes->rank;
    s->regions = *regions;
    *regions = (mwm_array){0};
    bool done = !mwm_deliver(s->processes, &s->regions, sizeof *own, keeper_of, s) &&
                !mwm_deliver(s->processes, contacts, sizeof(mwm_contact), keeper_of, s) &&
                list_regions(&s->regions, &s->merged, &s->places) &&
                merge_within_cubes(s, contacts, *merging) && relabel_contacts(s, contacts);
    const mwm_region *merged = s->merged.memory.data;
    for (size_t k = 0; done && k < s->merged.count; k++)
        if (merged[k].parent == k)
            done = mwm_push(regions, &(mwm_labelled_region){label_at(s, k), merged[k], 0},
                            sizeof *own);
    return done;
}

/* Collective. Replaces the answers for what was left by those for what came. */
static bool descend(const stage *s, mwm_array *answers) {
    const mwm_labelled_region *came = s->regions.memory.data;
    mwm_array replies = {0};
    bool done = true;
    for (size_t k = 0; done && k < s->regions.count; k++) {
        const mwm_answer reply = {came[k].label,
                                  mwm_place_of_label(answers, merged_label(s, came[k].label)),
                                  came[k].from};
        done = mwm_push(&replies, &reply, sizeof reply);
    }
    mwm_clear(answers);
    *answers = replies;
    done = done && !mwm_deliver(s->processes, answers, sizeof(mwm_answer), asker_of, NULL);
    mwm_sort(answers, sizeof(mwm_answer), by_label);
    return done;
}

/* Collective. The answers are for all labels that are left. */
static bool share(const mwm_processes *processes, mwm_array *regions, mwm_array *contacts,
                  mwm_array *all, mwm_array *answers) {
    mwm_labelled_region *own = regions->memory.data;
    size_t kept = 0;
    for (size_t k = 0; k < regions->count; k++)
        if (own[k].region.atoms > 0) own[kept++] = own[k];
    regions->count = kept;
    if (mwm_share(processes, regions, sizeof *own) || !list_regions(regions, all, answers) ||
        mwm_share(processes, contacts, sizeof(mwm_contact)))
        return false;
    for (size_t k = 0; k < contacts->count; k++)
        label_to_place(answers, (mwm_contact *)contacts->memory.data + k);
    return true;
}

cspmwm_status mwm_merge_in_cubes(const mwm_processes *processes, mwm_array *regions,
                                 mwm_array *contacts, const mwm_merging *merging, mwm_array *all,
                                 mwm_array *answers) {
    stage stages[MWM_TILE_BITS];
    int levels = 0;
    double cubes = 0;
    mwm_combine_rows(contacts, sizeof(mwm_contact), mwm_add_contact);
    bool done = count_cubes(processes, regions, 0, &cubes);
    while (done && cubes > FEW_CUBES) {
        stage *s = &stages[levels++];
        *s = (stage){.processes = processes, .level = levels};
        done =
            climb(s, regions, contacts, merging) && count_cubes(processes, regions, levels, &cubes);
    }
    done = done && share(processes, regions, contacts, all, answers);
    while (levels-- > 0) {
        done = done && descend(&stages[levels], answers);
        mwm_clear(&stages[levels].regions);
        mwm_clear(&stages[levels].merged);
        mwm_clear(&stages[levels].places);
    }
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
