/* Merges the tiles' subgrains within ever larger cubes of tiles, until few cubes are left to share.
 *
 * A cube of level k is 2^k tiles wide, and one process looks after it. What is merged there no
 * other process has to hear of, so a large grain is shared as a few subgrains however many tiles it
 * fills. A merged subgrain takes the lowest of its labels, and so stays in its cube. */
#include "cubes.h"

#include <stdlib.h>

enum { FEW_CUBES = 8 };

/* One level's. */
typedef struct {
    const mwm_processes *processes;
    int level;
    mwm_labelled_subgrains subgrains; /* by label: those that have come to this process */
    mwm_merging merging;              /* with one for each label among them ... */
    mwm_answers places;               /* ... and where that is */
} stage;

static uint64_t cube_of(int64_t label, int level) {
    uint64_t cube = 0;
    for (int d = 0; d < 3; d++) {
        const uint64_t tile = (uint64_t)label >> (MWM_SUBGRAIN_BITS + d * MWM_TILE_BITS);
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

uint32_t mwm_place_of_label(const mwm_answers *answers, int64_t label) {
    const mwm_answer *found = MWM_FIND(answers, &label, mwm_by_first_number);
    return found->place;
}

/* Collective. The subgrains of a cube lie on one process. */
static bool count_cubes(const mwm_processes *processes, const mwm_labelled_subgrains *subgrains,
                        int level, double *count) {
    const mwm_labelled_subgrain *all = subgrains->items;
    MWM_ARRAY(uint64_t) cubes = {0};
    bool done = true;
    for (size_t k = 0; done && k < subgrains->count; k++)
        if (all[k].subgrain.atoms > 0) done = MWM_PUSH(&cubes, cube_of(all[k].label, level));
    MWM_SORT(&cubes, mwm_by_first_number);
    const uint64_t *sorted = cubes.items;
    *count = 0;
    for (size_t k = 0; k < cubes.count; k++) *count += k == 0 || sorted[k] != sorted[k - 1];
    MWM_CLEAR(&cubes);
    if (done) mwm_sum_over(processes, count, 1);
    return done;
}

/* Sorts the subgrains, and gives each label a place among the merged ones. */
static bool list_subgrains(mwm_labelled_subgrains *subgrains, mwm_subgrains *merged,
                           mwm_answers *places) {
    MWM_SORT(subgrains, mwm_by_first_number);
    const mwm_labelled_subgrain *all = subgrains->items;
    for (size_t k = 0; k < subgrains->count; k++) {
        if (all[k].subgrain.atoms == 0) continue;
        if (!MWM_PUSH(places, (mwm_answer){all[k].label, (uint32_t)merged->count, 0}) ||
            !MWM_PUSH(merged, all[k].subgrain))
            return false;
    }
    return true;
}

static void label_to_place(const mwm_answers *places, mwm_contact *contact) {
    for (int end = 0; end < 2; end++)
        contact->ends[end] = mwm_place_of_label(places, contact->ends[end]);
}

static int64_t label_at(const stage *s, size_t place) { return s->places.items[place].label; }

/* Of the subgrain that one has joined. */
static int64_t merged_label(const stage *s, int64_t label) {
    return label_at(s, mwm_merged_into(&s->merging, mwm_place_of_label(&s->places, label)));
}

static void turn_round(mwm_contact *contact) {
    const int64_t first = contact->ends[0];
    contact->ends[0] = contact->ends[1];
    contact->ends[1] = first;
    for (int d = 0; d < 3; d++) contact->turn[d] *= -1;
}

static bool merge_within_cubes(stage *s, const mwm_contacts *contacts) {
    const mwm_contact *all = contacts->items;
    bool done = true;
    for (size_t k = 0; done && k < contacts->count; k++) {
        mwm_contact inner = all[k];
        if (cube_of(inner.ends[0], s->level) != cube_of(inner.ends[1], s->level)) continue;
        label_to_place(&s->places, &inner);
        done = MWM_PUSH(&s->merging.contacts, inner);
    }
    return done && mwm_merge_the_alike(&s->merging);
}

/* Collective. Each contact visits the keepers of both its ends, to learn their new labels. */
static bool relabel_contacts(const stage *s, mwm_contacts *contacts) {
    mwm_contact *all = contacts->items;
    for (size_t k = 0; k < contacts->count; k++) {
        all[k].ends[0] = merged_label(s, all[k].ends[0]);
        turn_round(&all[k]);
    }
    if (MWM_DELIVER(s->processes, contacts, keeper_of, s)) return false;
    all = contacts->items;
    size_t kept = 0;
    for (size_t k = 0; k < contacts->count; k++) {
        all[k].ends[0] = merged_label(s, all[k].ends[0]);
        if (all[k].ends[0] > all[k].ends[1]) turn_round(&all[k]);
        if (all[k].ends[0] != all[k].ends[1]) all[kept++] = all[k];
    }
    contacts->count = kept;
    MWM_COMBINE(contacts, mwm_add_contact);
    return true;
}

/* Collective. Replaces the subgrains by those that are left on this process after one more level.
 */
static bool climb(stage *s, mwm_labelled_subgrains *subgrains, mwm_contacts *contacts) {
    mwm_labelled_subgrain *own = subgrains->items;
    for (size_t k = 0; k < subgrains->count; k++) own[k].from = s->processes->rank;
    s->subgrains = *subgrains;
    *subgrains = (mwm_labelled_subgrains){0};
    bool done = !MWM_DELIVER(s->processes, &s->subgrains, keeper_of, s) &&
                !MWM_DELIVER(s->processes, contacts, keeper_of, s) &&
                list_subgrains(&s->subgrains, &s->merging.subgrains, &s->places) &&
                merge_within_cubes(s, contacts) && relabel_contacts(s, contacts);
    const mwm_subgrain *merged = s->merging.subgrains.items;
    for (size_t k = 0; done && k < s->merging.subgrains.count; k++)
        if (mwm_merged_into(&s->merging, k) == k)
            done = MWM_PUSH(subgrains, (mwm_labelled_subgrain){label_at(s, k), merged[k], 0});
    return done;
}

/* Collective. Replaces the answers for what was left by those for what came. */
static bool descend(const stage *s, mwm_answers *answers) {
    const mwm_labelled_subgrain *came = s->subgrains.items;
    mwm_answers replies = {0};
    bool done = true;
    for (size_t k = 0; done && k < s->subgrains.count; k++) {
        const mwm_answer reply = {came[k].label,
                                  mwm_place_of_label(answers, merged_label(s, came[k].label)),
                                  came[k].from};
        done = MWM_PUSH(&replies, reply);
    }
    MWM_CLEAR(answers);
    *answers = replies;
    done = done && !MWM_DELIVER(s->processes, answers, asker_of, NULL);
    MWM_SORT(answers, mwm_by_first_number);
    return done;
}

/* Collective. The answers are for all labels that are left. */
static bool share(const mwm_processes *processes, mwm_labelled_subgrains *subgrains,
                  mwm_contacts *contacts, mwm_subgrains *all, mwm_answers *answers) {
    mwm_labelled_subgrain *own = subgrains->items;
    size_t kept = 0;
    for (size_t k = 0; k < subgrains->count; k++)
        if (own[k].subgrain.atoms > 0) own[kept++] = own[k];
    subgrains->count = kept;
    if (MWM_SHARE(processes, subgrains) || !list_subgrains(subgrains, all, answers) ||
        MWM_SHARE(processes, contacts))
        return false;
    for (size_t k = 0; k < contacts->count; k++) label_to_place(answers, contacts->items + k);
    return true;
}

cspmwm_status mwm_merge_in_cubes(const mwm_processes *processes, mwm_labelled_subgrains *subgrains,
                                 mwm_merging *merging, mwm_answers *answers) {
    mwm_contacts *contacts = &merging->contacts;
    stage stages[MWM_TILE_BITS];
    int levels = 0;
    double cubes = 0;
    MWM_COMBINE(contacts, mwm_add_contact);
    bool done = count_cubes(processes, subgrains, 0, &cubes);
    while (done && cubes > FEW_CUBES) {
        stage *s = &stages[levels++];
        *s = (stage){.processes = processes,
                     .level = levels,
                     .merging = {.known = merging->known, .angle = merging->angle}};
        done = climb(s, subgrains, contacts) && count_cubes(processes, subgrains, levels, &cubes);
    }
    done = done && share(processes, subgrains, contacts, &merging->subgrains, answers);
    while (levels-- > 0) {
        done = done && descend(&stages[levels], answers);
        MWM_CLEAR(&stages[levels].subgrains);
        mwm_merging_release(&stages[levels].merging);
        MWM_CLEAR(&stages[levels].places);
    }
    return done ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
