/* Gives saved records to the atoms that they belong to. */
#ifndef MWM_STATE_ADOPTION_H
#define MWM_STATE_ADOPTION_H

#include "records.h"

/* Collective. saved: records that are known to be sound, among them those of the owned atoms;
 * of two for one atom, the first counts. partial: atoms that were no defects have none.
 * spacing: of the atoms, or 0. If it cannot tell for every atom, it gives out none. */
cspmwm_status mwm_adopt_records(const mwm_division *division, mwm_reader saved, bool partial,
                                double spacing, mwm_records *records, bool *adopted);

#endif
