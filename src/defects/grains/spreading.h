/* Carries the interior atoms' labels along bonds to the other atoms. A label of 0 is none. Each
 * array has a place for every point of mwm_bonded, and those of the owned atoms must be set. All
 * are collective. */
#ifndef MWM_DEFECTS_SPREADING_H
#define MWM_DEFECTS_SPREADING_H

#include "defects/fits/crystal.h"
#include "tally.h"
#include "tiles.h"

/* The caller frees the two arrays. */
typedef struct {
    const mwm_grains *table;
    uint32_t *labels; /* a row of the table of grains, from 1; or 0 */
    uint8_t *
        incoherent; /* whether it lies between grains whose lattices do not go on into each other */
} mwm_grain_map;

/* The length of a structure's unit at a point: in its grain, or else on average. */
static inline double mwm_unit_at(const mwm_crystal *crystal, const mwm_grain_map *map,
                                 size_t point) {
    const mwm_structure *host = mwm_host_of(crystal, point);
    const mwm_grain *grain =
        map->labels[point] ? &map->table->grains[map->labels[point] - 1] : NULL;
    return grain && grain->phase == host->number ? grain->spacing / host->is.spacing
                                                 : mwm_mean_unit(crystal, host);
}

/* Lets the subgrains grow until they meet, and appends the contacts of the owned atoms. */
cspmwm_status mwm_find_contacts(const mwm_crystal *crystal, mwm_membership *members,
                                mwm_contacts *contacts);

/* Moves interior atoms where two grains meet to the one that they are most like, and gives each
 * grain the damage that it encloses. Completes the map. means: of count grains, by label less 1. */
cspmwm_status mwm_fill_grains(const mwm_crystal *crystal, const mwm_packed_quaternion *orientations,
                              const mwm_subgrain *means, size_t count, const mwm_grain_map *map);

#endif
