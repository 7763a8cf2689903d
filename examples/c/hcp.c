/* The CSP of ideal hcp, which is the nearest-neighbour distance squared. */
#include <cspmwm.h>

#include <math.h>
#include <stdio.h>

int main(void) {
    const double d = 3.0, c = d * sqrt(8.0 / 3);
    const double cell[] = {d, 0, 0, d / 2, d * sqrt(0.75), 0, 0, 0, c};
    const double positions[] = {0, 0, 0, d / 2, d / sqrt(12), c / 2};
    const cspmwm_system system = {
        .count = 2, .positions = positions, .cell = cell, .periodic = {true, true, true}};
    const cspmwm_options options = cspmwm_default_options();
    double values[2] = {0};
    cspmwm_results results = {.values = values};

    cspmwm_workspace *workspace = NULL;
    cspmwm_status status = cspmwm_workspace_new(&workspace);
    if (status == CSPMWM_OK) status = cspmwm_centrosymmetry(workspace, &options, &system, &results);
    cspmwm_workspace_free(workspace);
    if (status != CSPMWM_OK) {
        fprintf(stderr, "%s\n", cspmwm_status_message(status));
        return 1;
    }
    printf("%.6f %.6f\n", values[0], values[1]);
    return 0;
}
