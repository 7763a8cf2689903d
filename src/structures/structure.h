/* What follows from a structure's definition. */
#ifndef MWM_STRUCTURES_STRUCTURE_H
#define MWM_STRUCTURES_STRUCTURE_H

#include "base/affine.h"
#include "symmetry.h"

enum { MWM_MAX_SHELL = 24, MWM_MOST_SYMMETRIES = 24 };
enum { MWM_MOST_STRUCTURES = CSPMWM_PHASES + MWM_MOST_LEARNED };

/* Where a site has a neighbour. */
typedef struct {
    double vector[3];
    uint8_t site; /* that one's, in the basis */
    uint8_t back; /* the place in its shell that leads back */
} mwm_place;

/* What a site and its places become when the axes are turned by a symmetry. */
typedef struct {
    int site; /* -1 if that is no symmetry */
    uint8_t places[MWM_MAX_SHELL];
} mwm_renaming;

typedef struct {
    double position[3];
    int size; /* of its shell */
    uint32_t
        leaders;     /* a bit for each place that is the first of those that symmetry makes alike */
    bool has_kernel; /* its first places are those of the kernel's shell */
    double vacancy_link, interstitial_link; /* just beyond its second and its third neighbours */
    mwm_place places[MWM_MAX_SHELL];
    float vectors[3][MWM_MAX_SHELL];                /* the same, for vector loops */
    mwm_affine_sums sums;                           /* of those, with no real ones */
    mwm_renaming renamings[MWM_MOST_SYMMETRIES][2]; /* by rotation, and without or with inversion */
} mwm_site;

/* The bonds that are shorter than a cutoff. */
typedef struct {
    double cutoff;
    double bonds, length; /* their mean number at a site, and their mean length */
} mwm_coordination;

typedef struct mwm_structure {
    mwm_definition is;
    int number;
    const struct mwm_structure *fault; /* or NULL */
    mwm_matrix to_cell;
    double bond, reach; /* the shortest and the longest vector to a place */
    double volume;      /* of an atom */
    mwm_coordination coordination;
    int largest_shell;
    int strays; /* sites that are in no shell but lie at its rim, also in its faults */
    mwm_rotations symmetry;
    mwm_rotations twins;      /* the same, and those from the axes of its twins */
    mwm_rotations faults;     /* from the axes of its faults */
    mwm_rotations rods;       /* if it has layers: from those on another plane of the same fault */
    mwm_learned_cell learned; /* with a unit of 0 if it is built in */
    bool is_compound;         /* its sites differ in their types */
    mwm_site sites[];
} mwm_structure;

/* Zero-initialise. */
typedef struct {
    int end; /* they are numbered from 1 to before this */
    mwm_structure *all[MWM_MOST_STRUCTURES];
} mwm_structures;

/* Its size if it has none there. */
static inline int mwm_place_at(const mwm_site *site, const double vector[3]) {
    int place = 0;
    while (place < site->size && !mwm_are_same(site->places[place].vector, vector)) place++;
    return place;
}

static inline bool mwm_is_learned(const mwm_structure *structure) {
    return structure->number >= CSPMWM_PHASES;
}

static inline bool mwm_has_types(const mwm_structure *structure) {
    return *structure->learned.types;
}

/* Its bit among the structure's types, or 0. */
static inline unsigned mwm_type_bit(const mwm_structure *structure, uint16_t type) {
    unsigned bit = 0;
    for (int k = 0; k < MWM_MOST_TYPES; k++)
        bit |= (unsigned)(structure->learned.types[k] == type) << k;
    return type ? bit : 0;
}

/* Whether a type is at home on other sites only. A dopant that is at home on none is not. */
static inline bool mwm_is_misplaced(const mwm_structure *structure, int site, uint16_t type) {
    return mwm_type_bit(structure, type) & ~structure->is.basis[site].accepts;
}

/* A cubic one expands alike in all directions. */
static inline bool mwm_is_isotropic(const mwm_structure *structure) {
    return structure->symmetry.count == 24;
}

#endif
