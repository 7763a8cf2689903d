/* A whole analysis: iron with one atom moved from its site to between others. */
#include <cspmwm.h>

#include <stdio.h>
#include <stdlib.h>

enum { CELLS = 8, ATOMS = 2 * CELLS * CELLS * CELLS };

static void check(cspmwm_status status) {
    if (status == CSPMWM_OK) return;
    fprintf(stderr, "%s\n", cspmwm_status_message(status));
    exit(1);
}

/* The caller frees it. */
static double *column_of(const cspmwm_analysis *analysis, const char *table, const char *name) {
    size_t rows = 0;
    check(cspmwm_rows(analysis, table, &rows));
    double *values = malloc((rows + 1) * sizeof *values);
    check(values ? cspmwm_column(analysis, table, name, values) : CSPMWM_ERROR_MEMORY);
    return values;
}

static void report(const cspmwm_analysis *analysis) {
    const char *totals[] = {"vacancies", "interstitials", "uncounted", "grains"};
    for (size_t k = 0; k < sizeof totals / sizeof *totals; k++) {
        double value = 0;
        check(cspmwm_total(analysis, totals[k], &value));
        printf("%s: %g\n", totals[k], value);
    }
    size_t count = 0;
    check(cspmwm_rows(analysis, "points", &count));
    double *sign = column_of(analysis, "points", "sign"), *x = column_of(analysis, "points", "x");
    for (size_t k = 0; k < count; k++)
        printf("%s at x = %.2f\n", sign[k] < 0 ? "empty site" : "extra atom", x[k]);
    free(sign);
    free(x);
}

int main(void) {
    const double a = 2.86, edge = CELLS * a;
    static double positions[ATOMS][3];
    for (int k = 0; k < ATOMS; k++) {
        const int cube[3] = {k / 2 % CELLS, k / 2 / CELLS % CELLS, k / 2 / CELLS / CELLS};
        for (int d = 0; d < 3; d++) positions[k][d] = a * (cube[d] + 0.5 * (k % 2));
    }
    const double between[3] = {4.5 * a, 4.25 * a, 4 * a};
    for (int d = 0; d < 3; d++) positions[1][d] = between[d];

    const double cell[] = {edge, 0, 0, 0, edge, 0, 0, 0, edge};
    const cspmwm_system system = {
        .count = ATOMS, .positions = positions[0], .cell = cell, .periodic = {true, true, true}};
    const cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_BCC);
    cspmwm_workspace *workspace = NULL;
    cspmwm_analysis *analysis = NULL;
    check(cspmwm_workspace_new(&workspace));
    check(cspmwm_analyze(workspace, &options, &system, &analysis));
    report(analysis);
    check(cspmwm_write_points(analysis, "points.xyz"));
    cspmwm_analysis_free(analysis);
    cspmwm_workspace_free(workspace);
    return 0;
}
