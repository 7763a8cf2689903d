/* Makes one table of the lines that the processes own. */
#ifndef MWM_DEFECTS_LINE_TABLE_H
#define MWM_DEFECTS_LINE_TABLE_H

#include "curves.h"

/* Collective. Replaces the curves' lines and points by those of all processes, as one process with
 * all crossings would have them. The segments of this one's own crossings get their lines among
 * those; the rest of the curves no longer holds. owned: for each line; see mwm_claim_tangles. */
cspmwm_status mwm_share_lines(const mwm_processes *processes, const mwm_network *network,
                              const bool *owned, mwm_curves *curves);

#endif
