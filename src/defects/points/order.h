/* Gives each good atom the type of its site. */
#ifndef MWM_DEFECTS_ORDER_H
#define MWM_DEFECTS_ORDER_H

#include "superlattices.h"

/* Zero-initialise. */
typedef struct {
    /* Of the points of mwm_bonded; 0 where it is unknown. An atom that is at home on a mixed site
     * has its own. */
    uint16_t *types;
    mwm_superlattices superlattices;
    uint8_t *choices; /* of the owned atoms: the superlattice that each lies in, from 1; or 0 */
} mwm_order;

/* Collective. A learned structure knows its types. With `ordered`, those of the built-in ones are
 * learned from the atoms around each site; the frame must then be typed. */
cspmwm_status mwm_find_order(const mwm_crystal *crystal, bool ordered, mwm_order *order);
void mwm_order_release(mwm_order *order);

/* Around an owned good atom. hits: scratch. False if memory ran out. */
bool mwm_find_local_order(const mwm_crystal *crystal, const mwm_order *order, uint32_t atom,
                          mwm_hits *hits, mwm_local_order *local);

#endif
