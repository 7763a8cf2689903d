/* Orientations as unit quaternions that take a lattice's own axes to the real ones. */
#include "orientation.h"

#define COS_45 0.7071067811865476
#define COS_30 0.8660254037844386

/* clang-format off */
static const mwm_quaternion HEXAGONAL[] = {
    {{1, 0, 0, 0}}, {{COS_30, 0, 0, 0.5}}, {{0.5, 0, 0, COS_30}},
    {{0, 0, 0, 1}}, {{COS_30, 0, 0, -0.5}}, {{0.5, 0, 0, -COS_30}},
    {{0, 1, 0, 0}}, {{0, COS_30, 0.5, 0}}, {{0, 0.5, COS_30, 0}},
    {{0, 0, 1, 0}}, {{0, COS_30, -0.5, 0}}, {{0, 0.5, -COS_30, 0}}};
/* clang-format on */

mwm_quaternion mwm_unit_quaternion(mwm_quaternion sum) {
    const double factor = 1 / sqrt(mwm_closeness(sum, sum));
    for (int k = 0; k < 4; k++) sum.part[k] *= factor;
    return sum;
}

mwm_quaternion mwm_unpacked(mwm_packed_quaternion packed) {
    const int16_t *p = packed.part;
    return mwm_unit_quaternion((mwm_quaternion){{p[0], p[1], p[2], p[3]}});
}

static inline mwm_quaternion product(mwm_quaternion a, mwm_quaternion b) {
    const double *p = a.part, *q = b.part;
    return (mwm_quaternion){{p[0] * q[0] - mwm_dot(p + 1, q + 1),
                             p[2] * q[3] - p[3] * q[2] + p[0] * q[1] + q[0] * p[1],
                             p[3] * q[1] - p[1] * q[3] + p[0] * q[2] + q[0] * p[2],
                             p[1] * q[2] - p[2] * q[1] + p[0] * q[3] + q[0] * p[3]}};
}

static mwm_quaternion inverse(mwm_quaternion q) {
    return (mwm_quaternion){{q.part[0], -q.part[1], -q.part[2], -q.part[3]}};
}

/* The cube's operations have one, two or four parts, which are equal but for their signs. */
static mwm_quaternion nearest_cubic_operation(mwm_quaternion q) {
    double size[4];
    for (int k = 0; k < 4; k++) size[k] = fabs(q.part[k]);
    const double front = mwm_max(size[0], size[1]), back = mwm_max(size[2], size[3]),
                 first = mwm_max(front, back),
                 second = mwm_max(mwm_min(front, back),
                                  mwm_max(mwm_min(size[0], size[1]), mwm_min(size[2], size[3]))),
                 two = COS_45 * (first + second),
                 four = (size[0] + size[1] + size[2] + size[3]) / 2;
    const int choice = four > mwm_max(first, two) ? 2 : two > first;
    const double least = ((const double[]){first, second, 0})[choice],
                 part = ((const double[]){1, COS_45, 0.5})[choice];
    for (int k = 0, left = 1 << choice; k < 4; k++) {
        const int taken = (size[k] >= least) & (left > 0);
        q.part[k] = copysign(part * taken, q.part[k]);
        left -= taken;
    }
    return q;
}

static mwm_quaternion nearest_hexagonal_operation(mwm_quaternion q) {
    const mwm_quaternion *best = HEXAGONAL;
    double most = 0;
    for (size_t k = 0; k < sizeof HEXAGONAL / sizeof *HEXAGONAL; k++) {
        const double closeness = fabs(mwm_closeness(HEXAGONAL[k], q));
        best = closeness > most ? &HEXAGONAL[k] : best;
        most = mwm_max(closeness, most);
    }
    return *best;
}

mwm_quaternion mwm_nearest_name(cspmwm_crystal crystal, mwm_quaternion q, mwm_quaternion to) {
    /* No operation turns by less than 60 degrees, so within 30 no other name is nearer. */
    if (fabs(mwm_closeness(q, to)) < MWM_COS_15) {
        const mwm_quaternion wanted = product(inverse(q), to);
        q = product(q, mwm_is_hexagonal(crystal) ? nearest_hexagonal_operation(wanted)
                                                 : nearest_cubic_operation(wanted));
    }
    const double sign = copysign(1, mwm_closeness(q, to));
    for (int k = 0; k < 4; k++) q.part[k] *= sign;
    return q;
}

/* A cubic twin is turned by 60 degrees about a diagonal. Both limits are 15 degrees. */
bool mwm_may_cohere(cspmwm_crystal crystal, mwm_quaternion a, mwm_quaternion b) {
    const double least = 0.9914;
    const mwm_quaternion between = product(inverse(a), mwm_nearest_name(crystal, b, a));
    const double *turn = between.part;
    const double diagonal = (fabs(turn[1]) + fabs(turn[2]) + fabs(turn[3])) / sqrt(3);
    return turn[0] > least ||
           (!mwm_is_hexagonal(crystal) && COS_30 * turn[0] + diagonal / 2 > least);
}
