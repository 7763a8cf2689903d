/* Tells whether a cell that has been learned is new. */
#ifndef MWM_DEFECTS_LIKENESS_H
#define MWM_DEFECTS_LIKENESS_H

#include "base/isa.h"
#include "structures/structure.h"

typedef enum {
    MWM_UNLIKE,
    MWM_POLYTYPE, /* most sites have the shell of a built-in structure */
    MWM_KNOWN     /* a known structure fits it, or a few layers of it in a row */
} mwm_likeness;

/* With the known structures from this number on. */
cspmwm_status mwm_compare_cell(const mwm_structures *known, int first, mwm_isa isa,
                               const mwm_learned_cell *cell, mwm_likeness *likeness);

#endif
