/* Finds the sites that a region's wall encloses. */
#ifndef MWM_DEFECTS_SITES_H
#define MWM_DEFECTS_SITES_H

#include "region.h"

typedef struct {
    double ideal[3]; /* along the axes of the wall's first atom */
    double x[3];
    int32_t key[3];
    uint32_t atom;  /* of the wall: that sits on it, or whose lattice has led to it ... */
    uint32_t place; /* ... by this bit */
    uint8_t site;   /* in the basis of that one's structure */
    uint16_t type;  /* or 0 */
} mwm_region_site;

/* What a walk through the wall finds of an atom. */
typedef struct {
    uint32_t piece; /* of the wall, from 1; 0 if the atom is loose */
    double ideal[3], x[3];
    mwm_matrix axes; /* from its own to those of its piece */
} mwm_wall_atom;

/* One thread's, for region after region. Zero-initialise. */
typedef struct {
    MWM_ARRAY(mwm_region_site) all; /* first those of the wall */
    size_t of_wall;
    const mwm_structure *structure; /* the wall's host */
    double unit;                    /* the real length of an ideal 1 */
    /* Whether the wall's atoms have just those bonds to the inside that its sites call for. In a
     * fault, each site is checked as it is added. */
    bool is_confirmed;
    mwm_indices loose; /* the atoms that sit on none of those */
    MWM_ARRAY(mwm_wall_atom) walked;
    mwm_indices queue, table;
} mwm_region_sites;

/* Sets whether one crystal encloses the region, and if so the sites. One with no wall has none. */
cspmwm_status mwm_find_sites(const mwm_region *region, mwm_region_sites *sites, bool *enclosed);
void mwm_region_sites_release(mwm_region_sites *sites);

#endif
