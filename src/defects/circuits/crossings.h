/* The faces of the mesh that a line passes through. */
#ifndef MWM_DEFECTS_CROSSINGS_H
#define MWM_DEFECTS_CROSSINGS_H

#include "cells.h"
#include "description.h"

/* Appends those near the owned atoms that are marked as damaged. Any process that examines a face
 * finds the same. */
cspmwm_status mwm_find_crossings(const mwm_mesh *mesh, const mwm_marked_crystal *marked,
                                 mwm_crossings *crossings);

#endif
