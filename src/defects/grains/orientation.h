/* Orientations as unit quaternions that take a lattice's own axes to the real ones. */
#ifndef MWM_DEFECTS_ORIENTATION_H
#define MWM_DEFECTS_ORIENTATION_H

#include "defects/crystal/scene.h"

/* w, x, y and z. */
typedef struct {
    double part[4];
} mwm_quaternion;

/* The same in whole MWM_TURN_UNITs, which add up alike in any order. */
typedef struct {
    int16_t part[4];
} mwm_packed_quaternion;

static inline mwm_packed_quaternion mwm_packed(mwm_quaternion q) {
    mwm_packed_quaternion packed;
    for (int k = 0; k < 4; k++)
        packed.part[k] = (int16_t)mwm_round(q.part[k] * (1 / MWM_TURN_UNIT));
    return packed;
}

static inline uint64_t mwm_packed_bits(mwm_packed_quaternion q) {
    uint64_t bits = 0;
    for (int k = 0; k < 4; k++) bits |= (uint64_t)(uint16_t)q.part[k] << 16 * k;
    return bits;
}

/* A witness tells its grain's orientation. An atom in a fault, or between two, has 0. */
static inline bool mwm_is_witness(mwm_packed_quaternion q) {
    return q.part[0] | q.part[1] | q.part[2] | q.part[3];
}

static inline double mwm_packed_closeness(mwm_packed_quaternion a, mwm_packed_quaternion b) {
    int32_t sum = 0;
    for (int k = 0; k < 4; k++) sum += a.part[k] * b.part[k];
    return MWM_TURN_UNIT * MWM_TURN_UNIT * sum;
}

mwm_quaternion mwm_unpacked(mwm_packed_quaternion packed);
mwm_quaternion mwm_unit_quaternion(mwm_quaternion sum);

/* Of the names that symmetry gives q, the one nearest to another orientation. */
mwm_quaternion mwm_nearest_name(cspmwm_crystal crystal, mwm_quaternion q, mwm_quaternion to);

#define MWM_COS_15 0.9659258262890683

static inline mwm_packed_quaternion
mwm_nearest_packed_name(cspmwm_crystal crystal, mwm_packed_quaternion q, mwm_packed_quaternion to) {
    if (mwm_packed_closeness(q, to) > MWM_COS_15) return q;
    return mwm_packed(mwm_nearest_name(crystal, mwm_unpacked(q), mwm_unpacked(to)));
}

/* The cosine of half the angle between two, as they are named. */
static inline double mwm_closeness(mwm_quaternion a, mwm_quaternion b) {
    return a.part[0] * b.part[0] + mwm_dot(a.part + 1, b.part + 1);
}

static inline double mwm_closeness_at(double degrees) {
    return cos(degrees * (3.14159265358979323846 / 360));
}

/* The same for the least angle that symmetry allows. */
static inline double mwm_best_closeness(cspmwm_crystal crystal, mwm_quaternion a,
                                        mwm_quaternion b) {
    return mwm_closeness(mwm_nearest_name(crystal, a, b), b);
}

/* Whether two grains differ so little, or so nearly as twins do, that a lattice may cross between.
 */
bool mwm_may_cohere(cspmwm_crystal crystal, mwm_quaternion a, mwm_quaternion b);

#endif
