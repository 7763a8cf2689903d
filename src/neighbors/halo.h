/* Turns a periodic search into an open one: the atoms wrapped into the cell, a skin of their
 * images around it, and each point's original index.
 *
 *        . . . . . . . . .      o  centres still pending
 *        . +-----------+ .      .  images
 *        . | o   o   o | .      Only points within the search radius of the box around the
 *        . +-----------+ .      pending centres are listed, so widening for a few costs little.
 *        . . . . . . . . .
 */
#ifndef MWM_HALO_H
#define MWM_HALO_H

#include "buffer.h"
#include "lattice.h"

#define MWM_IDLE 0x80000000U   /* in an id: an image, or no pending centre */
#define MWM_HIDDEN 0x40000000U /* in an id: no neighbour */
#define MWM_INDEX 0x3fffffffU

enum { MWM_PIECE = 2048 }; /* atoms that a thread takes at a time */

typedef struct {
    double x[3];
    uint32_t id;
    uint32_t bucket; /* for the grid */
} mwm_point;

typedef struct {
    mwm_box box; /* in wrapped lattice coordinates */
    size_t count;
} mwm_extent;

typedef struct {
    mwm_lattice lattice;
    mwm_extent pending, neighbors; /* from the survey */
    double rounding;               /* a bound on the error of a wrapped position */
    bool any_hidden;               /* some atom is no neighbour */
    mwm_point *points;
    size_t count;
    mwm_box bounds; /* Cartesian; holds the points, up to rounding */
    mwm_buffer point_memory, piece_memory, kind_memory;
} mwm_halo;

/* Checks the system, sets up the lattice and marks every centre as pending. */
cspmwm_status mwm_survey_system(cspmwm_workspace *workspace, const cspmwm_system *system);
/* Measures where the pending centres and the neighbours are. */
cspmwm_status mwm_survey_pending(cspmwm_workspace *workspace, const cspmwm_system *system);
/* After a survey, lists the points that can lie within radius of a pending centre. */
cspmwm_status mwm_halo_build(cspmwm_workspace *workspace, const cspmwm_system *system,
                             double radius);
void mwm_halo_release(mwm_halo *halo);

static inline unsigned mwm_role(const cspmwm_system *system, size_t atom) {
    return system->roles ? system->roles[atom] : CSPMWM_CENTER | CSPMWM_NEIGHBOR;
}

#endif
