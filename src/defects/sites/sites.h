/* The sites of a piece of crystal, as the atoms in it place them. */
#ifndef MWM_DEFECTS_SITES_H
#define MWM_DEFECTS_SITES_H

#include "defects/crystal/shell.h"

/* A site is map . (its cell's vector + its place in the basis) + origin. */
typedef struct {
    cspmwm_crystal crystal;
    mwm_matrix vectors, to_cells; /* columns: the primitive vectors, in cubic units; the inverse */
    int basis_count;
    double basis[4][3];
    double bond; /* the distance between nearest sites, in cubic units */
    mwm_matrix map, inverse_map;
    double origin[3];
} mwm_sites;

typedef struct {
    int cell[3], basis;
    double square; /* distance from the point asked for, in bonds squared */
} mwm_site;

/* With a site at x. bond: in diamond and wurtzite, the direction of one from there. */
void mwm_sites_from_map(mwm_sites *sites, cspmwm_crystal crystal, const mwm_matrix *map,
                        const double x[3], const double bond[3]);

/* From one atom at x and its nearest neighbours, r: [17][3], nearest first. False if those do not
 * fit the crystal. */
bool mwm_sites_from_atom(mwm_sites *sites, cspmwm_crystal crystal, const double x[3],
                         const double *r);

/* Refits the sites to positions, [count][3], outwards from their origin, passing over any that lie
 * far from a site. */
void mwm_sites_fit(mwm_sites *sites, const double *positions, size_t count);

/* Sums over the atoms that lie on a site: of their positions, their sites' ideal ones, and the
 * products of those. */
typedef struct {
    double count, real[3], ideal[3];
    mwm_matrix cross, moment;
} mwm_site_sums;

/* In bonds. An atom further than this from a site says nothing of where the sites are. */
#define MWM_ON_SITE 0.27

/* Sets the map and the origin by least squares. */
void mwm_sites_adjust(mwm_sites *sites, const mwm_site_sums *sums);

/* One step of the fit, with the positions within a radius of the origin. */
void mwm_sites_refit(mwm_sites *sites, const double *positions, size_t count, double radius);

mwm_site mwm_nearest_site(const mwm_sites *sites, const double x[3]);
/* The nearest site if that is within about a third of a bond; else any. */
mwm_site mwm_close_site(const mwm_sites *sites, const double x[3]);

enum { MWM_SITES_AROUND = 4 * 27 };
/* The sites around x, in no order. Returns how many. */
int mwm_sites_around(const mwm_sites *sites, const double x[3], mwm_site around[MWM_SITES_AROUND]);

void mwm_site_position(const mwm_sites *sites, const mwm_site *site, double x[3]);
/* Takes the bonds of the origin's site, as seats.c lists them, to those of another. */
mwm_matrix mwm_map_at(const mwm_sites *sites, const mwm_site *site);

/* In an ordered crystal, sites with the same number have the same type. -1 in hcp, which has no
 * order that we know. */
enum { MWM_SUBLATTICES = 4 };
int mwm_sublattice_of(const mwm_sites *sites, const mwm_site *site);

/* Fractional cells. */
void mwm_site_coordinates(const mwm_sites *sites, const double x[3], double at[3]);

#endif
