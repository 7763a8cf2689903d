/* Carries the witnesses' labels along bonds to the other atoms. A label of 0 is none. Each array
 * has a place for every point, and those of the owned atoms must be set. All are collective. */
#ifndef MWM_DEFECTS_SPREADING_H
#define MWM_DEFECTS_SPREADING_H

#include "tally.h"
#include "tiles.h"

/* Lets the regions grow until they meet, and adds the owned atoms' bonds to the mwm_contacts. */
cspmwm_status mwm_find_contacts(const mwm_scene *scene, mwm_membership *members,
                                mwm_keyed_sums *contacts);

/* Moves witnesses at a border to the grain that they are most like, and gives each grain the damage
 * that it encloses. Afterwards all points of mwm_bonded have their labels, and the scene its
 * borders. means: of count grains, by label less 1.
 */
cspmwm_status mwm_fill_grains(const mwm_scene *scene, const mwm_packed_quaternion *orientations,
                              const mwm_quaternion *means, size_t count);

#endif
