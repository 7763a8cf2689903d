/* Running means against the plain mean of known paths. */
#include "check.h"

enum { ATOMS = 40, SAMPLES = 9, LATE = 4 };

/* The cell shears, and flips once. Its second direction is open. */
static void cell_at(int sample, bool flipped, double cell[9]) {
    const double tilt = 1.5 + 0.2 * sample;
    const double rows[9] = {4 + 0.01 * sample, 0, 0, 0, 1, 0, tilt, 0, 5};
    memcpy(cell, rows, sizeof rows);
    if (flipped && tilt > 2) cell[6] -= cell[0];
}

static void place(const double cell[9], const double at[3], double x[3]) {
    for (int d = 0; d < 3; d++) x[d] = at[0] * cell[d] + at[1] * cell[3 + d] + at[2] * cell[6 + d];
}

/* Atoms shake about their sites while all drift; the last one joins late. */
static void test_the_mean_is_the_site(double speed) {
    double sites[ATOMS][3], positions[ATOMS][3], means[ATOMS][3], cell[9], previous[9], plain[9];
    cspmwm_average averages[ATOMS] = {{{0}, {0}, 0}};
    cspmwm_system system = {ATOMS, &positions[0][0], cell, {true, false, true}, NULL, NULL};
    fill_uniform(&sites[0][0], (size_t)3 * ATOMS, 0, 1, 1);
    for (int sample = 0; sample < SAMPLES; sample++) {
        cell_at(sample, true, cell);
        cell_at(sample, false, plain);
        system.count = sample < LATE ? ATOMS - 1 : ATOMS;
        for (size_t atom = 0; atom < system.count; atom++) {
            /* The shakes add up to nothing, over the atoms and over the samples. */
            const double shake =
                atom < ATOMS - 2 ? (atom % 2 ? 0.03 : -0.03) * (sample % 3 - 1) : 0;
            double at[3];
            for (int d = 0; d < 3; d++)
                at[d] = sites[atom][d] + shake + speed * (sample + 1 - SAMPLES);
            at[0] -= floor(at[0]);
            place(plain, at, positions[atom]);
        }
        cspmwm_drift drift;
        CHECK_OK(cspmwm_average_drift(&system, sample ? previous : NULL, averages, &drift));
        CHECK_OK(cspmwm_average_add(&system, sample ? previous : NULL, &drift, averages));
        memcpy(previous, cell, sizeof cell);
    }
    CHECK_OK(cspmwm_average_positions(&system, averages, &means[0][0]));
    for (size_t atom = 0; atom < ATOMS; atom++) {
        double x[3];
        place(plain, sites[atom], x);
        CHECK(square((double[]){remainder(means[atom][0] - x[0], cell[0]), means[atom][1] - x[1],
                                means[atom][2] - x[2]}) < 1e-24);
    }
}

int main(void) {
    static const double speeds[] = {0, 0.1, 0.25, 0.5, 0.49, -0.52, 3.3};
    for (size_t k = 0; k < LENGTH(speeds); k++) test_the_mean_is_the_site(speeds[k]);
    const cspmwm_system one = {1, (const double[3]){0}, NULL, {false}, NULL, NULL};
    CHECK(cspmwm_average_add(&one, NULL, &(cspmwm_drift){{0}}, NULL) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_average_drift(&one, NULL, &(cspmwm_average){{0}, {0}, 0}, NULL) ==
          CSPMWM_ERROR_NULL);
    return 0;
}
