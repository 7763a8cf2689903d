/* Tells vacuum that is added to a cell, or taken from it, from a strain. */
#ifndef MWM_DEFECTS_VACUUM_H
#define MWM_DEFECTS_VACUUM_H

#include "cspmwm_host.h"

/* Collective. Where an edge has changed its length since the last sample and the atoms have stayed
 * put, gives that edge its new length in *before, and restates the averages in the cell so made. */
cspmwm_status mwm_allow_for_vacuum(const mwm_processes *processes, const cspmwm_system *owned,
                                   mwm_shape *before, cspmwm_average *averages);

#endif
