/* Three-vectors and boxes. */
#ifndef MWM_GEOMETRY_H
#define MWM_GEOMETRY_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* Sums of squares of coordinates below this cannot overflow. */
#define MWM_LARGEST 1e150

/* A direction along which no two sites of a crystal come level, so that rounding decides no order.
 */
#define MWM_ASKEW ((const double[3]){1, 0.6180339, 0.2718281})

/* False for NaN too. */
static inline bool mwm_in_range(double coordinate) { return fabs(coordinate) <= MWM_LARGEST; }

/* Unlike fmin and fmax, these compile to one instruction. */
static inline double mwm_min(double a, double b) { return a < b ? a : b; }
static inline double mwm_max(double a, double b) { return a > b ? a : b; }

/* floor() is a library call on plain x86-64, and for most atoms the answer is 0. */
static inline double mwm_floor(double value) {
    if (value >= 0 && value < 1) return 0;
    if (!(fabs(value) < 0x1p52)) return value;
    double whole = (double)(int64_t)value;
    return whole > value ? whole - 1 : whole;
}

/* To the nearest whole number, for values below 2^51, without a library call. */
static inline double mwm_round(double value) { return (value + 0x1.8p52) - 0x1.8p52; }

static inline void mwm_subtract(const double a[3], const double b[3], double out[3]) {
    for (int d = 0; d < 3; d++) out[d] = a[d] - b[d];
}

/* Adds factor times b to a. */
static inline void mwm_add_scaled(double a[3], double factor, const double b[3]) {
    for (int d = 0; d < 3; d++) a[d] += factor * b[d];
}

static inline double mwm_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double mwm_norm(const double a[3]) { return sqrt(mwm_dot(a, a)); }

static inline double mwm_square_distance(const double a[3], const double b[3]) {
    const double gap[3] = {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
    return mwm_dot(gap, gap);
}

static inline void mwm_cross(const double a[3], const double b[3], double out[3]) {
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

/* Leaves a zero vector as it is. */
static inline void mwm_make_unit(double a[3]) {
    double length = mwm_norm(a);
    for (int d = 0; d < 3 && length > 0; d++) a[d] /= length;
}

/* Lexicographic order in which differences up to the tolerance count for nothing. */
static inline bool mwm_precedes(const double *a, const double *b, int keys, double tolerance) {
    for (int k = 0; k < keys; k++)
        if (fabs(a[k] - b[k]) > tolerance) return a[k] < b[k];
    return false;
}

typedef struct {
    double low[3], high[3];
} mwm_box;

static inline mwm_box mwm_empty_box(void) {
    const mwm_box empty = {{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}};
    return empty;
}

static inline void mwm_enclose(mwm_box *box, const double low[3], const double high[3]) {
    for (int d = 0; d < 3; d++) {
        box->low[d] = mwm_min(box->low[d], low[d]);
        box->high[d] = mwm_max(box->high[d], high[d]);
    }
}

#endif
