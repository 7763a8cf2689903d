/* The grains' sizes, centres and orientations. */
#ifndef MWM_DEFECTS_MEASURES_H
#define MWM_DEFECTS_MEASURES_H

#include "numbers.h"

/* The first owned atom that differs from this one in its label, in being in the group, or in a
 * number, if those are given; at most the end. */
size_t mwm_end_of_run(const uint32_t *labels, const mwm_atoms *atoms, const int64_t *numbers,
                      size_t first, size_t end);

/* Adds those of some owned atoms. */
void mwm_sample_waves(const mwm_frame *frame, size_t begin, size_t end, mwm_waves *waves);

/* Collective. Fills in the table, whose rows have their numbers. labels: each atom's row, from 1.
 * means and wholes: for each row, of all its interior atoms. */
cspmwm_status mwm_measure_grains(const mwm_crystal *crystal, const mwm_atoms *atoms,
                                 const uint32_t *labels, const mwm_packed_quaternion *orientations,
                                 const mwm_subgrain *means, const mwm_grain_overlap *wholes,
                                 mwm_grains *table);

#endif
