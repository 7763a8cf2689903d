/* Gives each atom the site that it is nearest to, in the lattice around it. */
#ifndef MWM_DEFECTS_SEATS_H
#define MWM_DEFECTS_SEATS_H

#include "gap_kernels.h"
#include "sites.h"

typedef enum {
    MWM_VOTER,   /* its own shell fits, so it is its own site; or it is no part of the crystal */
    MWM_SEATED,  /* the atoms around it agree on its site */
    MWM_AT_ODDS, /* that does not fit in with its neighbours' sites, or it lies between grains */
    MWM_ADRIFT,  /* they do not */
} mwm_seating;

typedef struct {
    float offset[3]; /* from the atom to its site, in d */
    uint8_t seating;
} mwm_seat;

/* A seated atom's lattice. */
typedef struct {
    uint32_t atom;
    uint8_t crystal; /* in a fault, that of the other stacking */
    uint16_t gap;    /* if it was seated beside one, that one's place in its piece, plus one */
    float map[3][3]; /* from the ideal bonds to those of its site, in d */
} mwm_frame;

/* The scales of a crystal, in d. */
typedef struct {
    double bond;     /* between the nearest sites */
    double adjacent; /* sites this near each other are neighbours ... */
    int neighbors;   /* ... of which each has this many */
    double
        sight;   /* an atom looks this far: at its neighbours, and at its shell if those are four */
    double unit; /* a cube with this edge holds 1.4 atoms */
} mwm_scales;

mwm_scales mwm_scales_of(cspmwm_crystal crystal);

/* The gaps that the owned atoms have found. Zero-initialise. */
typedef struct {
    size_t count;
    mwm_array *of_pieces;
} mwm_gaps;

/* NULL if the atom was seated by a ball. */
const mwm_gap *mwm_gap_of(const mwm_gaps *gaps, const mwm_frame *frame);
void mwm_gaps_release(mwm_gaps *gaps);

/* Collective. Sets the owned atoms' seats. frames: of mwm_frame, for those that are seated, in
 * their order. kinds: one of CSPMWM_KIND_OTHER that faces empty space becomes a surface atom, since
 * the same look around tells that. */
cspmwm_status mwm_seat_atoms(const mwm_scene *scene, uint8_t *kinds, mwm_seat *seats,
                             mwm_array *frames, mwm_gaps *gaps);

/* That of a seated atom, among those. */
const mwm_frame *mwm_frame_of(const mwm_array *frames, size_t atom);

static inline void mwm_site_of(const mwm_scene *scene, const mwm_seat *seats, size_t atom,
                               double x[3]) {
    for (int d = 0; d < 3; d++)
        x[d] = mwm_position(scene, atom)[d] + scene->spacing * seats[atom].offset[d];
}

/* From a frame's site to the sites in sight, in d. Its neighbours come first. Returns how many. */
enum { MWM_MOST_IN_SIGHT = 20 };
int mwm_places_in_sight(const mwm_frame *frame, double places[MWM_MOST_IN_SIGHT][3]);

/* The lattice of a seated atom, with its site at 0, and that of a voter, at x. Both are in d. */
void mwm_sites_of_frame(const mwm_frame *frame, mwm_sites *sites);
void mwm_sites_of_voter(const mwm_scene *scene, size_t voter, const double x[3], mwm_sites *sites);

#endif
