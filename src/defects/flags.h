/* Which atoms are defects, and the scale that the others set. */
#ifndef MWM_DEFECTS_FLAGS_H
#define MWM_DEFECTS_FLAGS_H

#include "cspmwm.h"

/* Of the nearest-neighbour distance: just past the 1.155 between a bcc vacancy's neighbours. */
#define MWM_LINK_FACTOR 1.2

/* Places in an array of sums over atoms. Processes that share a system add theirs up. */
enum { MWM_SPACED, MWM_SPACING, MWM_SOUND, MWM_SOUND_SPACING, MWM_SPACING_SUMS };

void mwm_add_spacing(double *sums, double spacing, bool flagged);
/* Over all atoms, and over the unflagged ones if there are any. 0 if no atom has a spacing. */
double mwm_mean_spacing(const double *sums);
double mwm_crystal_spacing(const double *sums);

#endif
