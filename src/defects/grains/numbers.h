/* Decides which subgrains are grains, and gives each the number that it had before, or a new one.
 */
#ifndef MWM_DEFECTS_NUMBERS_H
#define MWM_DEFECTS_NUMBERS_H

#include "merging.h"

/* Sums over atoms of two waves along each periodic vector, which tell roughly where they lie. */
typedef struct {
    int64_t along[3][2];
} mwm_waves;

static inline void mwm_add_waves(mwm_waves *sum, const mwm_waves *waves) {
    for (int k = 0; k < 6; k++) sum->along[k / 2][k % 2] += waves->along[k / 2][k % 2];
}

/* The interior atoms in the group that lie in one subgrain now, and lay in one grain before. */
typedef struct {
    int64_t subgrain, number; /* the second is 0 if they lay in none */
    int64_t atoms;
    mwm_waves waves;
} mwm_grain_overlap;
typedef MWM_ARRAY(mwm_grain_overlap) mwm_grain_overlaps;

void mwm_add_overlap(void *sum, const void *overlap);

typedef struct {
    const mwm_structures *known;
    const mwm_subgrain *subgrains;
    double atoms;           /* in the whole cell */
    const mwm_grains *past; /* the table of the output before; NULL if there is none */
    int64_t given;          /* how many numbers have been given out; it is raised */
} mwm_numbering;

/* overlaps: of all processes; they are reordered. numbers: for each subgrain, and zero. One that is
 * no grain keeps its 0. False if memory ran out. */
bool mwm_number_grains(mwm_numbering *numbering, mwm_grain_overlaps *overlaps, int64_t *numbers);

void mwm_sort_grains(mwm_grains *table);
/* The row of a number in a sorted table, or NULL. */
const mwm_grain *mwm_find_grain(const mwm_grains *table, int64_t number);

#endif
