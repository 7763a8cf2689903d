/* Gives each atom the site that it is nearest to, in the lattice around it. */
#ifndef MWM_DEFECTS_SEATS_H
#define MWM_DEFECTS_SEATS_H

#include "defects/crystal/scene.h"

typedef enum {
    MWM_VOTER,   /* its own shell fits, so it is its own site; or it is no part of the crystal */
    MWM_SEATED,  /* the atoms around it agree on its site */
    MWM_AT_ODDS, /* they do, but that does not fit in with its neighbours' sites */
    MWM_ADRIFT,  /* they do not */
} mwm_seating;

typedef struct {
    int64_t id;
    float offset[3]; /* from the atom to its site, in d */
    uint8_t seating;
} mwm_seat;

/* A seated atom's lattice. */
typedef struct {
    uint32_t atom;
    uint8_t crystal; /* hcp, in a fault in fcc */
    float map[3][3]; /* from the ideal bonds to those of its site, in d */
} mwm_frame;

/* The scales of a crystal, in d. */
typedef struct {
    double bond;     /* between the nearest sites */
    double adjacent; /* sites this near each other are neighbours ... */
    int neighbors;   /* ... of which each has this many */
    double sight;    /* in diamond, four are too few to tell a lattice by, so an atom looks this far
                        ... */
    int places;      /* ... at this many sites; elsewhere, at its neighbours */
    double unit;     /* a cube with this edge holds 1.4 atoms */
} mwm_scales;

mwm_scales mwm_scales_of(cspmwm_crystal crystal);

/* Sets the owned atoms' seats. frames: of mwm_frame, for those that are seated, in their order. */
cspmwm_status mwm_seat_atoms(const mwm_scene *scene, const mwm_atoms *atoms, mwm_seat *seats,
                             mwm_array *frames);

/* From a frame's site to one of the places in sight, in d. Its neighbours come first. */
void mwm_place_of_neighbor(const mwm_frame *frame, int neighbor, double place[3]);

#endif
