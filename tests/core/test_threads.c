/* Separate workspaces in parallel threads, OpenMP threads and instruction sets change no bit. */
#include "check.h"

#include <pthread.h>

enum { ATOMS = 5000, CALLERS = 4 };

static double positions[3 * ATOMS], expected[ATOMS];

static void evaluate(cspmwm_workspace *workspace, int threads, double *values) {
    cspmwm_system system = {ATOMS,     positions, (double[]){1, 0, 0, 0, 1, 0, 0, 0, 1},
                            {1, 1, 0}, NULL,      NULL};
    cspmwm_options options = cspmwm_default_options();
    options.threads = threads;
    CHECK_OK(
        cspmwm_centrosymmetry(workspace, &options, &system, &(cspmwm_results){.values = values}));
}

static void compare(cspmwm_workspace *workspace) {
    double values[ATOMS];
    for (int threads = 1; threads <= 3; threads++) {
        evaluate(workspace, threads, values);
        for (int k = 0; k < ATOMS; k++) CHECK(values[k] > 0 && values[k] == expected[k]);
    }
}

static void *compare_in_own_workspace(void *unused) {
    cspmwm_workspace *workspace = NULL;
    CHECK_OK(cspmwm_workspace_new(&workspace));
    compare(workspace);
    cspmwm_workspace_free(workspace);
    return unused;
}

int main(void) {
    fill_uniform(positions, LENGTH(positions), 0, 1, 3);
    cspmwm_workspace *workspace = NULL;
    CHECK_OK(cspmwm_workspace_new(&workspace));
    evaluate(workspace, 1, expected);
    cspmwm_workspace_free(workspace);
    for_each_isa(compare);

    pthread_t callers[CALLERS];
    for (int k = 0; k < CALLERS; k++)
        CHECK(pthread_create(&callers[k], NULL, compare_in_own_workspace, NULL) == 0);
    for (int k = 0; k < CALLERS; k++) CHECK(pthread_join(callers[k], NULL) == 0);
    return 0;
}
