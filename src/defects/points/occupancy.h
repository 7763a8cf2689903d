/* Gives each atom around a region to a site. */
#ifndef MWM_DEFECTS_OCCUPANCY_H
#define MWM_DEFECTS_OCCUPANCY_H

#include "base/buffer.h"
#include "defects/sites/sites.h"
#include "surroundings.h"

enum { MWM_NOBODY = -1 };

/* Zero-initialise. A place is a site's number in a block of cells. */
typedef struct {
    const mwm_sites *sites;
    const mwm_nearby *atoms;
    size_t count;
    int low[3], size[3];
    size_t places;
    int32_t *first, *next; /* each place's first atom, and each atom's next on the same place */
    int32_t *place;        /* of each atom */
    uint32_t *visit;       /* of each place, for mwm_occupancy_relax */
    uint16_t types[MWM_SUBLATTICES]; /* of the sites; all 0 if they are unknown */
    mwm_buffer memory, votes;
} mwm_occupancy;

/* To the nearest, as in Wigner-Seitz analysis. The atoms lie within radius of 0. */
cspmwm_status mwm_occupy(mwm_occupancy *o, const mwm_sites *sites, const mwm_nearby *atoms,
                         size_t count, double radius);

/* Inside a stacking-fault tetrahedron or a glide loop, atoms lie halfway between sites, and chance
 * would make pairs of empty and crowded ones. This moves such atoms until no more pairs cancel.
 * Only sites within radius of 0 are filled. */
void mwm_occupancy_relax(mwm_occupancy *o, double radius);

/* Whether a slightly different fit would make a pair of an empty and a crowded site. */
bool mwm_has_close_call(const mwm_occupancy *o);

/* Gives each sublattice the type that the atoms outside the regions have found for it. */
cspmwm_status mwm_type_sublattices(mwm_occupancy *o);
uint16_t mwm_type_of_place(const mwm_occupancy *o, size_t place);

/* Of the atoms on a place, that of its type, or else the nearest. */
const mwm_nearby *mwm_holder_of(const mwm_occupancy *o, size_t place);

void mwm_occupancy_release(mwm_occupancy *o);

void mwm_place_position(const mwm_occupancy *o, size_t place, double x[3]);

#endif
