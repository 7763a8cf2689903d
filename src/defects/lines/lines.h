/* Finds the dislocations. */
#ifndef MWM_DEFECTS_LINES_H
#define MWM_DEFECTS_LINES_H

#include "defects/crystal/scene.h"
#include "defects/results/detection.h"

/* Collective. Needs the local lattices, and in the output the kinds of layers and surfaces. Sets
 * its lines, which all processes hold, and names their atoms. hollowed: the owned atoms whose only
 * damage is a missing neighbour. line_of: see mwm_share_out_lines. */
cspmwm_status mwm_find_lines(const mwm_division *division, const mwm_scene *scene,
                             const mwm_atoms *atoms, const uint8_t *flags, const uint8_t *hollowed,
                             mwm_detection *output, uint32_t *line_of);

#endif
