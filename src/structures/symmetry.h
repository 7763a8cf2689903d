/* The rotations under which two orientations are the same. An inversion is never one of them: any
 * lattice has it, so a mirror counts as the half turn about its normal. */
#ifndef MWM_STRUCTURES_SYMMETRY_H
#define MWM_STRUCTURES_SYMMETRY_H

#include "base/quaternion.h"
#include "definition.h"

enum { MWM_MOST_ROTATIONS = 320 }; /* a cube has 24, and so has each of its twins */

/* Zero is empty. */
typedef struct {
    int count;
    float parts[4][MWM_MOST_ROTATIONS]; /* for the search */
    mwm_quaternion all[MWM_MOST_ROTATIONS];
} mwm_rotations;

/* Sets the structure's own, of which the first is none. */
void mwm_find_symmetry(const mwm_definition *definition, mwm_rotations *symmetry);

/* Whether an operation, with some shift, is a symmetry. If so, sets the site that each goes to. */
bool mwm_map_sites(const mwm_definition *definition, const mwm_matrix *operation,
                   uint8_t sites[MWM_MOST_SITES]);
/* Adds each one of the first, after the turn, after each one of the second. */
void mwm_add_products(mwm_rotations *to, const mwm_rotations *first, mwm_quaternion turn,
                      const mwm_rotations *second);

/* The place of the one that takes b nearest to a when it comes before b. */
int mwm_nearest_place(const mwm_rotations *rotations, mwm_quaternion a, mwm_quaternion b);

/* That one. closeness: that they then have. */
mwm_quaternion mwm_nearest_rotation(const mwm_rotations *rotations, mwm_quaternion a,
                                    mwm_quaternion b, double *closeness);

/* No lattice has a symmetry of less than 60 degrees, so within 30 no other name is nearer. */
#define MWM_SURELY_NEAREST 0.9659258262890683

/* Of the names that a symmetry gives q, the one nearest to another orientation. */
mwm_quaternion mwm_nearest_name(const mwm_rotations *symmetry, mwm_quaternion q, mwm_quaternion to);

static inline mwm_packed_quaternion mwm_nearest_packed_name(const mwm_rotations *symmetry,
                                                            mwm_packed_quaternion q,
                                                            mwm_packed_quaternion to) {
    if (mwm_packed_closeness(q, to) > MWM_SURELY_NEAREST) return q;
    return mwm_packed(mwm_nearest_name(symmetry, mwm_unpacked(q), mwm_unpacked(to)));
}

/* The cosine of half their misorientation. */
static inline double mwm_best_closeness(const mwm_rotations *symmetry, mwm_quaternion a,
                                        mwm_quaternion b) {
    return mwm_closeness(mwm_nearest_name(symmetry, a, b), b);
}

/* The family of a Burgers vector along the structure's axes. */
const mwm_family *mwm_family_of(const mwm_definition *definition, const mwm_rotations *symmetry,
                                const double burgers[3]);

/* The site of the basis within this distance of x, or -1. to_cell: see mwm_cell_inverse. */
int mwm_site_near(const mwm_definition *definition, const mwm_matrix *to_cell, const double x[3],
                  double distance);

/* From positions to fractions of the cell, and back. */
static inline mwm_matrix mwm_cell_inverse(const mwm_definition *definition) {
    const mwm_matrix columns = mwm_transposed(&definition->cell);
    return mwm_inverse(&columns);
}

static inline void mwm_from_fractions(const mwm_definition *definition, const double at[3],
                                      double x[3]) {
    const mwm_matrix columns = mwm_transposed(&definition->cell);
    mwm_apply(&columns, at, x);
}

/* Ideal vectors that differ by less are the same. */
#define MWM_EXACTLY 1e-6

static inline bool mwm_are_same(const double a[3], const double b[3]) {
    return mwm_square_distance(a, b) < MWM_EXACTLY * MWM_EXACTLY;
}

/* Of ideal vectors. Zero is parallel to all. */
static inline bool mwm_are_parallel(const double a[3], const double b[3]) {
    return mwm_dot(a, a) * mwm_dot(b, b) - mwm_dot(a, b) * mwm_dot(a, b) < MWM_EXACTLY;
}

/* Steps through the vectors of whole numbers from -2 to 2, which hold all short ones. */
enum { MWM_NEAR_CELLS = 125 };
static inline void mwm_near_cell(int k, double at[3]) {
    for (int d = 0; d < 3; d++, k /= 5) at[d] = k % 5 - 2;
}

#endif
