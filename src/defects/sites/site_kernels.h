/* Compares the atoms around one with the sites of a lattice; compiled once per instruction set. */
#ifndef MWM_DEFECTS_SITE_KERNELS_H
#define MWM_DEFECTS_SITE_KERNELS_H

#include "base/batch.h"
#include "base/isa.h"
#include "sites.h"

enum { MWM_MOST_AROUND = 512 };

/* Positions in d, rounded to this, so that their sums are exact in any order. */
#define MWM_PLACE_UNIT 0x1p-24

/* The places after the last must be finite. */
typedef struct {
    double x[3][MWM_MOST_AROUND + MWM_BATCH];
} mwm_places;

typedef struct {
    /* squares: as mwm_close_site gives them, with room for MWM_BATCH more. */
    void (*measure)(const mwm_sites *sites, const mwm_places *places, size_t count,
                    double *squares);
    void (*add_up)(const mwm_sites *sites, const mwm_places *places, size_t count,
                   mwm_site_sums *sums);
} mwm_site_kernels;

extern const mwm_site_kernels MWM_FOR_EACH_ISA(mwm_site_kernels);

#endif
