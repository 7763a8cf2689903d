/* Decides which regions are grains, and gives each the number that it had before, or a new one. */
#include "numbers.h"

#include <stdlib.h>
#include <string.h>

/* In witnesses. A grain outlives the size at which it is born, so that it cannot flicker. */
#define AT_BIRTH 50.0
#define AT_DEATH 10.0
#define SLIGHT_TURN 15.0 /* in degrees, between two outputs */

void mwm_add_overlap(void *sum, const void *overlap) {
    mwm_overlap *to = sum;
    const mwm_overlap *from = overlap;
    to->atoms += from->atoms;
    mwm_add_waves(&to->waves, &from->waves);
}

static int by_id(const void *a, const void *b) {
    return MWM_ORDER(((const mwm_grain *)a)->id, ((const mwm_grain *)b)->id);
}

void mwm_sort_grains(mwm_grains *table) {
    qsort(table->grains, table->count, sizeof *table->grains, by_id);
}

const mwm_grain *mwm_find_grain(const mwm_grains *table, int64_t number) {
    if (!table->count) return NULL;
    return bsearch(&(mwm_grain){.id = number}, table->grains, table->count, sizeof(mwm_grain),
                   by_id);
}

static int largest_first(const void *first, const void *second) {
    const mwm_overlap *a = first, *b = second;
    return a->atoms != b->atoms     ? MWM_ORDER(b->atoms, a->atoms)
           : a->number != b->number ? MWM_ORDER(a->number, b->number)
                                    : MWM_ORDER(a->region, b->region);
}

/* Shared atoms and a like orientation make the best claim, since a grain that grows takes its atoms
 * from others. After that, one that has turned far must be most of what it was, and little else. */
static bool inherits(const mwm_numbering *n, const mwm_overlap *overlap, const mwm_grain *old,
                     bool may_turn) {
    const mwm_region *region = &n->regions[overlap->region];
    if (region->atoms < AT_DEATH && 2 * region->atoms <= n->atoms) return false;
    if (may_turn) {
        const double shared = (double)overlap->atoms;
        return shared > 0.75 * region->atoms && shared > 0.5 * (double)old->atoms;
    }
    mwm_quaternion before;
    memcpy(before.part, old->orientation, sizeof before.part);
    return mwm_best_closeness(n->crystal, before, region->mean) > mwm_closeness_at(SLIGHT_TURN);
}

static bool pass_on_numbers(const mwm_numbering *n, mwm_array *overlaps, int64_t *numbers) {
    bool *taken = calloc(n->past->count + 1, sizeof *taken);
    mwm_sort(overlaps, sizeof(mwm_overlap), largest_first);
    const mwm_overlap *all = overlaps->memory.data;
    for (int may_turn = 0; taken && may_turn < 2; may_turn++)
        for (size_t k = 0; k < overlaps->count; k++) {
            const mwm_grain *old = mwm_find_grain(n->past, all[k].number);
            if (!old || taken[old - n->past->grains] || numbers[all[k].region] ||
                !inherits(n, &all[k], old, may_turn))
                continue;
            taken[old - n->past->grains] = true;
            numbers[all[k].region] = old->id;
        }
    const bool done = taken != NULL;
    free(taken);
    return done;
}

bool mwm_number_grains(mwm_numbering *n, mwm_array *overlaps, int64_t *numbers) {
    if (n->past && !pass_on_numbers(n, overlaps, numbers)) return false;
    mwm_array born = {0};
    const mwm_overlap *all = overlaps->memory.data;
    bool done = true;
    for (size_t k = 0; done && k < overlaps->count; k++) {
        const double atoms = n->regions[all[k].region].atoms;
        const mwm_overlap whole = {.region = all[k].region, .atoms = (int64_t)atoms};
        if (atoms >= AT_BIRTH || 2 * atoms > n->atoms) done = mwm_push(&born, &whole, sizeof whole);
    }
    mwm_sort(&born, sizeof *all, largest_first);
    all = born.memory.data;
    for (size_t k = 0; k < born.count; k++)
        if (!numbers[all[k].region]) numbers[all[k].region] = ++n->given;
    mwm_clear(&born);
    return done;
}
