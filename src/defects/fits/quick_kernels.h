/* Fits the commonest structure to the shells that a search has found; compiled once per instruction
 * set. */
#ifndef MWM_DEFECTS_QUICK_KERNELS_H
#define MWM_DEFECTS_QUICK_KERNELS_H

#include "fit.h"
#include "neighbors/sieve_kernels.h"

/* The power of two that takes a length to between 0.5 and 1. It changes no digit. */
static inline double mwm_shrink_for(double length) {
    int exponent = 0;
    (void)frexp(length, &exponent);
    return ldexp(1, -exponent);
}

/* How the shells of one patch of the search are expected to fit. */
typedef struct {
    bool fits;
    uint8_t sources[MWM_MAX_SHELL]; /* the neighbour at each place */
    mwm_packed_quaternion
        orientation; /* rounded, so that a grain's patches tend to have the same */
    uint32_t origin; /* which it stands for; see bonds.h */
    double shrink;
} mwm_pattern;

typedef struct {
    /* Gives the structure to those of the atoms that fit it with only a slight strain. */
    void (*fit_atoms)(const mwm_frame *frame, const mwm_structure *structure, const uint32_t *atoms,
                      size_t count, const mwm_fits *fits);
    /* Sets the fits of the centres of a patch, and returns a bit for each that has the structure.
     * Any two of those are aligned. Since d is not known yet, their sizes go apart, by lane. */
    unsigned (*fit_patch)(const mwm_structure *structure, const mwm_pattern *pattern,
                          const mwm_shells *shells, const mwm_fits *fits, double sizes[MWM_BATCH]);
} mwm_quick_kernels;

extern const mwm_quick_kernels MWM_FOR_EACH_ISA(mwm_quick_kernels);

#endif
