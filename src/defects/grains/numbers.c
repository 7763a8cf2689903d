/* Decides which subgrains are grains, and gives each the number that it had before, or a new one.
 */
#include "numbers.h"

#include <stdlib.h>
#include <string.h>

/* In interior atoms. A grain outlives the size at which it is born, so that it cannot flicker. */
#define AT_BIRTH 50.0
#define AT_DEATH 10.0

void mwm_add_overlap(void *sum, const void *overlap) {
    mwm_grain_overlap *to = sum;
    const mwm_grain_overlap *from = overlap;
    to->atoms += from->atoms;
    mwm_add_waves(&to->waves, &from->waves);
}

void mwm_sort_grains(mwm_grains *table) {
    qsort(table->grains, table->count, sizeof *table->grains, mwm_by_first_number);
}

const mwm_grain *mwm_find_grain(const mwm_grains *table, int64_t number) {
    if (!table->count) return NULL;
    return bsearch(&(mwm_grain){.id = number}, table->grains, table->count, sizeof(mwm_grain),
                   mwm_by_first_number);
}

static int largest_first(const void *first, const void *second) {
    const mwm_grain_overlap *a = first, *b = second;
    return a->atoms != b->atoms     ? MWM_ORDER(b->atoms, a->atoms)
           : a->number != b->number ? MWM_ORDER(a->number, b->number)
                                    : MWM_ORDER(a->subgrain, b->subgrain);
}

/* Shared atoms and a like orientation make the best claim, since a grain that grows takes its atoms
 * from others. After that, one that has turned far must be most of what it was, and little else. */
static bool inherits(const mwm_numbering *n, const mwm_grain_overlap *overlap, const mwm_grain *old,
                     bool may_turn) {
    const mwm_subgrain *subgrain = &n->subgrains[overlap->subgrain];
    if (subgrain->atoms < AT_DEATH && 2 * subgrain->atoms <= n->atoms) return false;
    if (old->phase && old->phase != subgrain->structure) return false;
    if (may_turn) {
        const double shared = (double)overlap->atoms;
        return shared > 0.75 * subgrain->atoms && shared > 0.5 * (double)old->atoms;
    }
    mwm_quaternion before;
    memcpy(before.part, old->orientation, sizeof before.part);
    return mwm_best_closeness(&n->known->all[subgrain->structure]->symmetry, before,
                              subgrain->mean) > MWM_LOW_ANGLE_CLOSENESS;
}

static bool pass_on_numbers(const mwm_numbering *n, mwm_grain_overlaps *overlaps,
                            int64_t *numbers) {
    bool *taken = calloc(n->past->count + 1, sizeof *taken);
    MWM_SORT(overlaps, largest_first);
    const mwm_grain_overlap *all = overlaps->items;
    for (int may_turn = 0; taken && may_turn < 2; may_turn++)
        for (size_t k = 0; k < overlaps->count; k++) {
            const mwm_grain *old = mwm_find_grain(n->past, all[k].number);
            if (!old || taken[old - n->past->grains] || numbers[all[k].subgrain] ||
                !inherits(n, &all[k], old, may_turn))
                continue;
            taken[old - n->past->grains] = true;
            numbers[all[k].subgrain] = old->id;
        }
    const bool done = taken != NULL;
    free(taken);
    return done;
}

bool mwm_number_grains(mwm_numbering *n, mwm_grain_overlaps *overlaps, int64_t *numbers) {
    if (n->past && !pass_on_numbers(n, overlaps, numbers)) return false;
    mwm_grain_overlaps born = {0};
    const mwm_grain_overlap *all = overlaps->items;
    bool done = true;
    for (size_t k = 0; done && k < overlaps->count; k++) {
        const double atoms = n->subgrains[all[k].subgrain].atoms;
        const mwm_grain_overlap whole = {.subgrain = all[k].subgrain, .atoms = (int64_t)atoms};
        if (atoms >= AT_BIRTH || 2 * atoms > n->atoms) done = MWM_PUSH(&born, whole);
    }
    MWM_SORT(&born, largest_first);
    all = born.items;
    for (size_t k = 0; k < born.count; k++)
        if (!numbers[all[k].subgrain]) numbers[all[k].subgrain] = ++n->given;
    MWM_CLEAR(&born);
    return done;
}
