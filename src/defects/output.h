/* The arrays and totals that the pipeline hands out. */
#ifndef MWM_DEFECTS_OUTPUT_H
#define MWM_DEFECTS_OUTPUT_H

#include "domains/division.h"

/* Make the per-atom arrays of an empty output, with no atom flagged: first those for the flags, and
 * later the others. The rows are left to be set. */
cspmwm_status mwm_output_start(mwm_output *output, size_t owned, bool identifies);
cspmwm_status mwm_output_widen(mwm_output *output, size_t owned, bool identifies);

/* Collective. Takes over the table of clusters, gives the atoms their last kinds, and adds up. */
cspmwm_status mwm_output_finish(mwm_output *output, const mwm_division *division,
                                const mwm_atoms *atoms, const mwm_past *past, double atomic_volume,
                                mwm_array *table);

#endif
