/* A crystal structure, as data. All else about it follows by code. */
#ifndef MWM_STRUCTURES_DEFINITION_H
#define MWM_STRUCTURES_DEFINITION_H

#include "base/matrix.h"
#include "cspmwm_host.h"

/* Of Burgers vectors. */
typedef struct {
    cspmwm_family family;
    double example[3];
    const char *indices;
    const char *color; /* red, green and blue, from 0 to 1 */
} mwm_family;

/* The shells that have a kernel of their own, which only makes their fit faster. */
typedef enum { MWM_NO_KERNEL, MWM_FCC_KERNEL, MWM_HCP_KERNEL, MWM_BCC_KERNEL } mwm_kernel;

/* Vectors are along the structure's own axes, and in a unit of about its cell's size. */
typedef struct {
    mwm_matrix cell;         /* its rows are the shortest vectors that repeat it */
    mwm_matrix conventional; /* the cell that crystallographers give */
    int site_count;
    const mwm_basis_site *basis;
    double spacing;  /* d: as the CSP measures it, or else as in fcc of the same density */
    double constant; /* a */
    const mwm_family *families; /* they end with CSPMWM_FAMILY_OTHER */

    /* The rest may be left 0. */
    mwm_kernel kernel;
    int fault;             /* the number of the structure that a stacking fault has ... */
    mwm_matrix from_fault; /* ... and the rotation from its axes to these */
    double layers[3];      /* the unit normal to the layers, if it has only one */
    double twin[3];        /* the normal to a twin's plane */
    double partial;        /* the length of a gliding partial's b */
} mwm_definition;

/* The five that are built in have the numbers of cspmwm_crystal. */
const mwm_definition *mwm_built_in(cspmwm_crystal crystal);
/* It points into the cell. */
mwm_definition mwm_definition_of(const mwm_learned_cell *cell);

#endif
