/* Thresholds, and clusters against a flood fill. */
#include "check.h"

enum { ATOMS = 300 };

static void test_thresholds(void) {
    const double values[] = {0, 0.9, 1.1, 0, 3}, mean_square[] = {2, 2, 2, NAN, 8};
    uint8_t defects[5];
    CHECK_OK(cspmwm_flag_defects(5, values, mean_square, NAN, defects));
    CHECK(memcmp(defects, (uint8_t[]){0, 0, 1, 1, 0}, 5) == 0);
    CHECK_OK(cspmwm_flag_defects(5, values, mean_square, 2, defects));
    CHECK(memcmp(defects, (uint8_t[]){0, 0, 0, 1, 1}, 5) == 0);
    CHECK(cspmwm_flag_defects(5, values, NULL, 2, defects) == CSPMWM_ERROR_NULL);
}

/* In a unit box that is periodic along x. */
static bool linked(const double *a, const double *b, double link) {
    return square((double[]){remainder(a[0] - b[0], 1), a[1] - b[1], a[2] - b[2]}) < link * link;
}

static void flood(const double *positions, double link, size_t atom, int64_t *labels) {
    for (size_t other = 0; other < ATOMS; other++)
        if (labels[other] < 0 && linked(positions + 3 * atom, positions + 3 * other, link)) {
            labels[other] = labels[atom];
            flood(positions, link, other, labels);
        }
}

static void test_clusters(cspmwm_workspace *workspace) {
    double positions[3 * ATOMS];
    int64_t labels[ATOMS], expected[ATOMS];
    cspmwm_system system = {ATOMS, positions, (double[9]){1}, {true, false, false}, NULL, NULL};
    for (uint64_t seed = 1; seed <= 10; seed++) {
        double link = 0.02 * (double)seed;
        fill_uniform(positions, LENGTH(positions), 0, 1, seed);
        memset(expected, 0xff, sizeof expected);
        for (size_t atom = 0; atom < ATOMS; atom++) {
            if (expected[atom] >= 0) continue;
            expected[atom] = (int64_t)atom;
            flood(positions, link, atom, expected);
        }
        CHECK_OK(cspmwm_clusters(workspace, &system, link, labels));
        CHECK(memcmp(labels, expected, sizeof labels) == 0);
    }
    CHECK(cspmwm_clusters(workspace, &system, 0, labels) == CSPMWM_ERROR_CUTOFF);
}

int main(void) {
    test_thresholds();
    for_each_isa(test_clusters);
    return 0;
}
