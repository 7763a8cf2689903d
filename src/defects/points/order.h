/* Learns the type of each site of an ordered crystal from the atoms around it. */
#ifndef MWM_DEFECTS_ORDER_H
#define MWM_DEFECTS_ORDER_H

#include "defects/fits/crystal.h"

/* Collective. Makes the type of each good atom's site, for the points of mwm_bonded; 0 where it is
 * unknown. The caller frees them. */
cspmwm_status mwm_learn_order(const mwm_crystal *crystal, const mwm_atoms *atoms,
                              uint16_t **site_types);

/* The types of the sublattices around a good atom, by their numbers in its fit. hits: scratch.
 * False if memory ran out. */
bool mwm_type_sublattices(const mwm_crystal *crystal, const uint16_t *site_types, uint32_t atom,
                          mwm_hits *hits, uint16_t types[MWM_MOST_SUBLATTICES + 1]);

#endif
