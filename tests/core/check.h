/* What the core's tests share. */
#ifndef CHECK_H
#define CHECK_H

#include "cspmwm.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check((condition), #condition, __FILE__, __LINE__)
#define CHECK_OK(call) CHECK((call) == CSPMWM_OK)
#define LENGTH(array) (sizeof(array) / sizeof *(array))

static inline void check(bool passed, const char *text, const char *file, int line) {
    if (passed) return;
    fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
    abort();
}

/* In [0, 1), from a linear congruential generator: the same on every platform. */
static inline double uniform(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (double)(*seed >> 11) * 0x1p-53;
}

static inline void fill_uniform(double *values, size_t count, double low, double high,
                                uint64_t seed) {
    for (size_t k = 0; k < count; k++) values[k] = low + (high - low) * uniform(&seed);
}

static inline double square(const double r[3]) { return r[0] * r[0] + r[1] * r[1] + r[2] * r[2]; }

/* Three bundles at 120 degrees. Where their sizes are odd, the assignment has an odd cycle. */
static inline void three_bundles(double *vectors, size_t n, double spread, uint64_t seed) {
    fill_uniform(vectors, 3 * n, -spread, spread, seed);
    for (size_t i = 0; i < n; i++) {
        double angle = 2.0943951023931953 * (double)(i % 3);
        bool upright = i >= n / 2 && n % 4 == 2;
        vectors[3 * i] += cos(angle);
        vectors[3 * i + (upright ? 2 : 1)] += sin(angle);
    }
}

/* Two triangles of vectors, one long and one short, each of which wants to keep to itself. */
static const double TWO_TRIANGLES[18] = {10, 0,     0,      -5, 8.66,  0,      -5, -8.66, 0, 0.01,
                                         0,  0.002, -0.005, 0,  0.009, -0.005, 0,  -0.009};

/* Runs the test once for each instruction set of this machine. */
static inline void for_each_isa(void (*test)(cspmwm_workspace *)) {
    static const char *const names[] = {"portable", "avx2", "avx512"};
    for (size_t k = 0; k < LENGTH(names); k++) {
        cspmwm_workspace *workspace = NULL;
        CHECK(setenv("CSPMWM_ISA", names[k], 1) == 0);
        cspmwm_status status = cspmwm_workspace_new(&workspace);
        if (k > 0 && status == CSPMWM_ERROR_ISA) continue;
        CHECK_OK(status);
        CHECK(strcmp(cspmwm_workspace_isa(workspace), names[k]) == 0);
        printf("%s\n", names[k]);
        test(workspace);
        cspmwm_workspace_free(workspace);
    }
    CHECK(unsetenv("CSPMWM_ISA") == 0);
}

#endif
