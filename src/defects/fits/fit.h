/* Each atom's fit. Only the steps of this folder write to it. */
#ifndef MWM_DEFECTS_FIT_H
#define MWM_DEFECTS_FIT_H

#include "base/simd_floats.h"
#include "defects/frame/frame.h"
#include "defects/frame/tolerances.h"

/* The crystal that an atom sits in. */
typedef struct {
    mwm_packed_quaternion orientation; /* from the structure's axes to the real ones ... */
    float size;                        /* ... the length of its unit, in d ... */
    bool inverted;                     /* ... and whether all vectors change their sign too */
    uint8_t structure;                 /* its number, or 0 if none fits */
    uint8_t site;                      /* in the basis */
    uint8_t round : 4;                 /* 0, or in which it was carried on from a neighbour */
    bool is_rough : 1;                 /* its error is more than MWM_SLIGHT_ERROR */
    bool is_strained : 1;              /* by more than MWM_SLIGHT_STRAIN */
    bool is_shaken : 1;                /* its misfit is more than MWM_SHAKEN */
    bool is_loose : 1;                 /* only the wider limits of a hot crystal let it fit */
} mwm_local_lattice;

typedef struct {
    mwm_local_lattice lattice;
    uint32_t open;    /* a bit for each bond on whose place and axes both ends agree */
    uint32_t aligned; /* and for each of those whose ends have the same axes */
    /* The neighbour at each place of the shell; with no structure, the nearest ones in order. The
     * atom itself stands for none. */
    uint32_t bonds[];
} mwm_fit;

/* Fits have room for this many bonds, or for MWM_MAX_SHELL. */
enum { MWM_FEW_BONDS = 16 };

/* A point's grade is its structure times MWM_GRADES, plus the share of its places that have no open
 * bond, in MWM_ALL_LACKING parts. */
enum { MWM_GRADES = 16, MWM_ALL_LACKING = MWM_GRADES - 1 };
_Static_assert(MWM_MOST_STRUCTURES *MWM_GRADES <= 256, "a grade is a byte");

/* Over the good atoms of one structure. */
typedef struct {
    double good, inner, calm, shaken;
    double size; /* their mean */
} mwm_fit_totals;

/* Of the points of mwm_bonded. Zero-initialise. */
typedef struct {
    const mwm_structures *known;
    size_t count;
    int width;     /* the room for bonds */
    size_t stride; /* in bytes */
    char *memory;
    uint8_t *grades; /* as their owners see them */
    uint8_t *clear;  /* the structure of each whose shell is whole and not rough, or 0 */
    uint8_t *inner;  /* that of each good one whose open bonds all lead to the same, or 0 */
    uint8_t *calm;   /* whether it is good and not shaken */
    float *offsets;  /* from a learned shell, as a sum of squares in d; NULL if none is learned */
    /* Of each structure: by how much heat has widened the limits of its fits. */
    double looseness[MWM_MOST_STRUCTURES];
    bool is_mended; /* those limits have changed some fits */
    /* Of all processes: the atoms, and those that are not whole crystal of the commonest structure.
     */
    double atoms, imperfect;
    mwm_fit_totals totals[MWM_MOST_STRUCTURES];
} mwm_fits;

/* Whether so many good atoms could make a grain. A melt has a few by chance. */
static inline bool mwm_are_enough(const mwm_fits *fits, double good) {
    return good >= 50 || 10 * good > fits->atoms;
}

static inline bool mwm_is_shaken(const mwm_structure *structure, double misfit) {
    const double bonds = structure->is.spacing / structure->bond;
    return misfit * bonds * bonds >= MWM_SHAKEN;
}

/* A good atom knows the crystal. The others are asked nothing. */
static inline bool mwm_is_good_grade(unsigned grade) {
    return grade % MWM_GRADES <= MWM_ALL_LACKING / MWM_LACKS_ONE_IN;
}

static inline mwm_fit *mwm_fit_of(const mwm_fits *fits, size_t point) {
    return (mwm_fit *)(fits->memory + point * fits->stride);
}

static inline int mwm_width_for(const mwm_structures *known) {
    for (int number = 1; number < known->end; number++)
        if (known->all[number]->largest_shell > MWM_FEW_BONDS) return MWM_MAX_SHELL;
    return MWM_FEW_BONDS;
}

/* With no structure, and no bonds from this one on. */
static inline void mwm_start_fit(mwm_fit *fit, uint32_t point, int bonds, int width) {
    __builtin_memset(fit, 0, sizeof *fit);
    for (int k = bonds; k < MWM_FEW_BONDS; k++) fit->bonds[k] = point;
    for (int k = bonds > MWM_FEW_BONDS ? bonds : MWM_FEW_BONDS; k < width; k++)
        fit->bonds[k] = point;
}

static inline const mwm_site *mwm_site_of(const mwm_structures *known,
                                          const mwm_local_lattice *lattice) {
    return &known->all[lattice->structure]->sites[lattice->site];
}

static inline mwm_quaternion mwm_orientation_of(const mwm_local_lattice *lattice) {
    return mwm_unit_quaternion(mwm_unpacked(lattice->orientation));
}

/* From ideal vectors to real ones, in d, but for the strain. */
static inline mwm_matrix mwm_axes_of(const mwm_local_lattice *lattice) {
    return mwm_matrix_of(mwm_unpacked(lattice->orientation),
                         lattice->inverted ? -lattice->size : lattice->size);
}

/* A bit for each bond that leads to this atom. */
static inline uint32_t mwm_bonds_to(const mwm_fits *fits, const mwm_fit *fit, uint32_t atom) {
    uint32_t found = 0;
    for (int k = 0; k < MWM_FEW_BONDS; k += WORDS)
        found |= equal_bits(load_words(fit->bonds + k), splat_word(atom)) << k;
    for (int k = MWM_FEW_BONDS; k < fits->width; k += WORDS)
        found |= equal_bits(load_words(fit->bonds + k), splat_word(atom)) << k;
    return found;
}

/* A bit for each bond that leads to a neighbour. */
static inline uint32_t mwm_taken_bonds(const mwm_fits *fits, uint32_t point) {
    return ~mwm_bonds_to(fits, mwm_fit_of(fits, point), point) & (~0U >> (32 - fits->width));
}

/* A bit for each place of the shell. */
static inline uint32_t mwm_all_places(const mwm_fits *fits, const mwm_fit *fit) {
    return fit->lattice.structure ? (1U << mwm_site_of(fits->known, &fit->lattice)->size) - 1 : 0;
}

static inline uint32_t mwm_empty_places(const mwm_fits *fits, uint32_t point) {
    return mwm_all_places(fits, mwm_fit_of(fits, point)) & ~mwm_taken_bonds(fits, point);
}

/* The builtin is a library call on plain x86-64. */
static inline int mwm_count_bits(uint32_t bits) {
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    return (int)(((bits + (bits >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24);
}

/* Of a point that will soon be read. */
static inline void mwm_fetch_fit(const mwm_fits *fits, size_t point) {
    __builtin_prefetch(mwm_fit_of(fits, point));
    __builtin_prefetch(&mwm_fit_of(fits, point)->bonds[11]);
}

/* For a loop over a list of points, at each step. */
static inline void mwm_fetch_ahead(const mwm_fits *fits, const uint32_t *points, size_t step,
                                   size_t count) {
    enum { AHEAD = 8 };
    for (size_t k = step ? step + AHEAD : 0; k <= step + AHEAD && k < count; k++)
        mwm_fetch_fit(fits, points[k]);
}

#endif
