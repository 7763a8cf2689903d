/* Merges the tiles' subgrains within ever larger cubes of tiles, until few cubes are left. */
#ifndef MWM_DEFECTS_CUBES_H
#define MWM_DEFECTS_CUBES_H

#include "merging.h"
#include "tally.h"

/* A label has these bits for each coordinate of a tile, and below them those for a subgrain in it,
 * from 1. That makes it the same on any number of processes. */
enum { MWM_TILE_BITS = 17, MWM_SUBGRAIN_BITS = 12 };

typedef struct {
    int64_t label;
    mwm_subgrain subgrain; /* with no atoms, it only asks what becomes of that label */
    int from;              /* scratch */
} mwm_labelled_subgrain;
typedef MWM_ARRAY(mwm_labelled_subgrain) mwm_labelled_subgrains;

/* Where a label's subgrain lies among those that are shared. */
typedef struct {
    int64_t label;
    uint32_t place;
    int rank; /* that has asked */
} mwm_answer;
typedef MWM_ARRAY(mwm_answer) mwm_answers;

/* Collective. subgrains: this process's, which are used up. merging: with contacts between any
 * labels, and no subgrains. Leaves it the same on every process, with what is left to merge.
 * answers: for each label given. */
cspmwm_status mwm_merge_in_cubes(const mwm_processes *processes, mwm_labelled_subgrains *subgrains,
                                 mwm_merging *merging, mwm_answers *answers);

/* Of a label among the answers. */
uint32_t mwm_place_of_label(const mwm_answers *answers, int64_t label);

#endif
