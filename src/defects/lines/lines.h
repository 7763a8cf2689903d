/* Finds the dislocations. */
#ifndef MWM_DEFECTS_LINES_H
#define MWM_DEFECTS_LINES_H

#include "defects/grains/grains.h"
#include "defects/results/detection.h"

/* What is known of the owned atoms. */
typedef struct {
    const mwm_atoms *atoms;
    const uint8_t *flags;
    const uint8_t *kinds; /* see mwm_name_planar_defects */
    const mwm_grain_map *map;
} mwm_named_atoms;

/* Collective. All processes get all lines. The cores stay empty if there is none. */
cspmwm_status mwm_find_lines(const mwm_crystal *crystal, const mwm_named_atoms *named,
                             mwm_lines *lines, mwm_cores *cores);

#endif
