/* Tells in which crystal each atom lies. */
#ifndef MWM_DEFECTS_HOSTS_H
#define MWM_DEFECTS_HOSTS_H

#include "defects/fits/crystal.h"

/* Collective. The caller frees the points' hosts. */
cspmwm_status mwm_find_hosts(const mwm_frame *frame, const mwm_fits *fits,
                             const mwm_structure *commonest, mwm_hosts *hosts);
/* The structure with the most good atoms, or NULL if they are too few to make a grain. */
const mwm_structure *mwm_find_commonest(const mwm_fits *fits);

#endif
