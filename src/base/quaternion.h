/* Rotations as unit quaternions. */
#ifndef MWM_BASE_QUATERNION_H
#define MWM_BASE_QUATERNION_H

#include "matrix.h"

/* w, x, y and z. */
typedef struct {
    double part[4];
} mwm_quaternion;

#define MWM_NO_TURN ((mwm_quaternion){{1, 0, 0, 0}})

/* The cosine of half the angle between two, up to its sign. */
static inline double mwm_closeness(mwm_quaternion a, mwm_quaternion b) {
    return a.part[0] * b.part[0] + mwm_dot(a.part + 1, b.part + 1);
}

static inline double mwm_closeness_at(double degrees) {
    return cos(degrees * (3.14159265358979323846 / 360));
}

static inline void mwm_add_quaternion(mwm_quaternion *sum, double weight, mwm_quaternion q) {
    for (int k = 0; k < 4; k++) sum->part[k] += weight * q.part[k];
}

static inline mwm_quaternion mwm_unit_quaternion(mwm_quaternion sum) {
    const double factor = 1 / sqrt(mwm_closeness(sum, sum));
    for (int k = 0; k < 4; k++) sum.part[k] *= factor;
    return sum;
}

/* b, and then a. */
static inline mwm_quaternion mwm_compose(mwm_quaternion a, mwm_quaternion b) {
    const double *p = a.part, *q = b.part;
    return (mwm_quaternion){{p[0] * q[0] - mwm_dot(p + 1, q + 1),
                             p[2] * q[3] - p[3] * q[2] + p[0] * q[1] + q[0] * p[1],
                             p[3] * q[1] - p[1] * q[3] + p[0] * q[2] + q[0] * p[2],
                             p[1] * q[2] - p[2] * q[1] + p[0] * q[3] + q[0] * p[3]}};
}

static inline mwm_quaternion mwm_reversed(mwm_quaternion q) {
    return (mwm_quaternion){{q.part[0], -q.part[1], -q.part[2], -q.part[3]}};
}

/* Its matrix, times a factor. */
static inline mwm_matrix mwm_matrix_of(mwm_quaternion q, double factor) {
    const double w = q.part[0], x = q.part[1], y = q.part[2], z = q.part[3], f = 2 * factor;
    return (mwm_matrix){{{factor - f * (y * y + z * z), f * (x * y - w * z), f * (x * z + w * y)},
                         {f * (x * y + w * z), factor - f * (x * x + z * z), f * (y * z - w * x)},
                         {f * (x * z - w * y), f * (y * z + w * x), factor - f * (x * x + y * y)}}};
}

static inline void mwm_turn(mwm_quaternion q, const double v[3], double out[3]) {
    const mwm_matrix m = mwm_matrix_of(q, 1);
    mwm_apply(&m, v, out);
}

/* Each row is a rotation's quaternion times four of one of its parts. m(i, j): its elements. */
#define MWM_QUATERNION_MULTIPLES(m)                                                                \
    {                                                                                              \
        {1 + m(0, 0) + m(1, 1) + m(2, 2), m(2, 1) - m(1, 2), m(0, 2) - m(2, 0),                    \
         m(1, 0) - m(0, 1)},                                                                       \
            {m(2, 1) - m(1, 2), 1 + m(0, 0) - m(1, 1) - m(2, 2), m(0, 1) + m(1, 0),                \
             m(0, 2) + m(2, 0)},                                                                   \
            {m(0, 2) - m(2, 0), m(0, 1) + m(1, 0), 1 - m(0, 0) + m(1, 1) - m(2, 2),                \
             m(1, 2) + m(2, 1)},                                                                   \
        {                                                                                          \
            m(1, 0) - m(0, 1), m(0, 2) + m(2, 0), m(1, 2) + m(2, 1),                               \
                1 - m(0, 0) - m(1, 1) + m(2, 2)                                                    \
        }                                                                                          \
    }

static inline mwm_quaternion mwm_quaternion_of(const mwm_matrix *rotation) {
#define MWM_ELEMENT(i, j) rotation->row[i][j]
    const double multiples[4][4] = MWM_QUATERNION_MULTIPLES(MWM_ELEMENT);
#undef MWM_ELEMENT
    int best = 0; /* the largest is the most precise */
    for (int k = 1; k < 4; k++) best = multiples[k][k] > multiples[best][best] ? k : best;
    const double *q = multiples[best];
    return mwm_unit_quaternion((mwm_quaternion){{q[0], q[1], q[2], q[3]}});
}

/* The same in whole units, which add up alike in any order. */
#define MWM_TURN_UNIT (1.0 / 32000)
typedef struct {
    int16_t part[4];
} mwm_packed_quaternion;

static inline mwm_packed_quaternion mwm_packed(mwm_quaternion q) {
    mwm_packed_quaternion packed;
    for (int k = 0; k < 4; k++)
        packed.part[k] = (int16_t)mwm_round(q.part[k] * (1 / MWM_TURN_UNIT));
    return packed;
}

/* Its length is 1 only to four digits. */
static inline mwm_quaternion mwm_unpacked(mwm_packed_quaternion packed) {
    mwm_quaternion q;
    for (int k = 0; k < 4; k++) q.part[k] = MWM_TURN_UNIT * packed.part[k];
    return q;
}

static inline uint64_t mwm_packed_bits(mwm_packed_quaternion q) {
    uint64_t bits = 0;
    for (int k = 0; k < 4; k++) bits |= (uint64_t)(uint16_t)q.part[k] << 16 * k;
    return bits;
}

static inline double mwm_packed_closeness(mwm_packed_quaternion a, mwm_packed_quaternion b) {
    int32_t sum = 0;
    for (int k = 0; k < 4; k++) sum += a.part[k] * b.part[k];
    return MWM_TURN_UNIT * MWM_TURN_UNIT * sum;
}

#endif
