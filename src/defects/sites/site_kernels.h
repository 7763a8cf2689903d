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

/* Each spare word of a cloud is the crystal of the shell that its atom offers, or 0. */
typedef struct {
    void (*make_offers)(mwm_cloud *cloud);
    /* The place of the nearest atom with an offer, or the count. */
    size_t (*nearest_offer)(const mwm_cloud *cloud);
    /* Strikes out the offers of this shell from the atoms that the lattice explains. */
    mwm_verdict (*judge)(const mwm_sites *sites, cspmwm_crystal shell, double sight,
                         mwm_cloud *cloud);
    void (*add_up)(const mwm_sites *sites, const mwm_cloud *cloud, mwm_site_sums *sums);
} mwm_site_kernels;

extern const mwm_site_kernels MWM_FOR_EACH_ISA(mwm_site_kernels);

#endif
