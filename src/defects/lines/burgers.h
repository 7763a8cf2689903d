/* Gives the lines their Burgers vectors, families and nodes. */
#ifndef MWM_DEFECTS_BURGERS_H
#define MWM_DEFECTS_BURGERS_H

#include "curves.h"

cspmwm_status mwm_name_lines(const mwm_curves *curves, const mwm_network *network,
                             const mwm_crystal *crystal);

#endif
