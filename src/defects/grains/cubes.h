/* Merges the tiles' regions within ever larger cubes of tiles, until few cubes are left. */
#ifndef MWM_DEFECTS_CUBES_H
#define MWM_DEFECTS_CUBES_H

#include "merging.h"
#include "tally.h"

/* A label has these bits for each coordinate of a tile, and below them those for a region in it,
 * from 1. That makes it the same on any number of processes. */
enum { MWM_TILE_BITS = 17, MWM_REGION_BITS = 12 };

typedef struct {
    int64_t label;
    mwm_region region; /* with no atoms, it only asks what becomes of that label */
    int from;          /* scratch */
} mwm_labelled_region;

/* Where a label's region lies among those that are shared. */
typedef struct {
    int64_t label;
    uint32_t place;
    int rank; /* that has asked */
} mwm_answer;

/* Collective. regions: this process's mwm_labelled_regions, which are used up. contacts: between
 * any labels. merging: with only its crystal and angle. Leaves the same mwm_regions in `all` on
 * every process, and the contacts between their places. answers: for each label given. */
cspmwm_status mwm_merge_in_cubes(const mwm_processes *processes, mwm_array *regions,
                                 mwm_array *contacts, const mwm_merging *merging, mwm_array *all,
                                 mwm_array *answers);

/* Of a label among the answers. */
uint32_t mwm_place_of_label(const mwm_array *answers, int64_t label);

#endif
