/* The faces of the mesh that a line passes through. */
#ifndef MWM_DEFECTS_CROSSINGS_H
#define MWM_DEFECTS_CROSSINGS_H

#include "cells.h"

/* A point's mark is its cspmwm_kind, with these bits. Only owned atoms have the last. */
enum { MWM_KIND_BITS = 0x0f, MWM_IN_GROUP = 0x10, MWM_EXPLAINED = 0x20, MWM_DAMAGED_ATOM = 0x40 };

/* A piece of line that enters a cell through its low face along one axis. */
typedef struct {
    int64_t cell[3]; /* wrapped */
    uint8_t axis;
    bool outside;      /* it has no atom close by */
    uint32_t grain;    /* the only one nearby, as the scene labels it; or 0 */
    int rank;          /* that found it ... */
    double place[3];   /* ... and the middle of the face, among that rank's points */
    double core[3];    /* from there to the middle of the core */
    double burgers[3]; /* along the shell's axes, and in its units */
    mwm_matrix axes;   /* from those to the real ones, as a mean over the crystal around */
} mwm_crossing;

/* Appends those near the owned atoms that are marked as damaged. Any process that examines a face
 * finds the same. marks: of all points. */
cspmwm_status mwm_find_crossings(const mwm_mesh *mesh, const mwm_scene *scene, const uint8_t *marks,
                                 mwm_array *crossings);

#endif
