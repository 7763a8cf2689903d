/* Compares the atoms around one with the sites of a lattice; compiled once per instruction set. */
#ifndef MWM_DEFECTS_SITE_KERNELS_H
#define MWM_DEFECTS_SITE_KERNELS_H

#include "base/isa.h"
#include "neighbors/cloud.h"
#include "sites.h"

/* Sums over a cloud are exact, and so the same in any order, up to this many atoms. */
enum { MWM_MOST_AROUND = 512 };

/* In bonds. An atom further than this from its site is not explained at all. */
#define MWM_NO_FIT 0.4

/* How well a lattice explains a cloud. */
typedef struct {
    double misfit; /* over the atoms in sight */
    int off;       /* of those, how many are on no site */
    int on;        /* of all atoms, how many are on one */
} mwm_verdict;

/* For the sites around one, in d. */
typedef struct {
    double horizon;     /* none is seen beyond this */
    double same;        /* one this near a place takes it */
    double snug, clear; /* from the nearest place, each should be nearer or further than these */
    double inside;      /* one within this must take a place */
} mwm_tolerances;

typedef struct {
    unsigned taken; /* a bit for each place */
    bool fits, snug;
    bool shares; /* a site lies at the centre */
} mwm_sight;

/* For the first three, each spare word of a cloud is the crystal of the shell that its atom offers,
 * or 0. */
typedef struct {
    void (*make_offers)(mwm_cloud *cloud);
    /* The place of the nearest atom with an offer, or the count. */
    size_t (*nearest_offer)(const mwm_cloud *cloud);
    /* Strikes out the offers of this shell from the atoms that the lattice explains. */
    mwm_verdict (*judge)(const mwm_sites *sites, cspmwm_crystal shell, double sight,
                         mwm_cloud *cloud);
    void (*add_up)(const mwm_sites *sites, const mwm_cloud *cloud, mwm_site_sums *sums);
    /* Lists among the spare words the places of the atoms that are not on the lattice. */
    size_t (*list_off_lattice)(mwm_cloud *cloud);
    /* Compares a cloud of sites with some places, [count][3]. */
    mwm_sight (*look)(const mwm_cloud *cloud, const double *places, int count,
                      const mwm_tolerances *limits);
} mwm_site_kernels;

extern const mwm_site_kernels MWM_FOR_EACH_ISA(mwm_site_kernels);

#endif
