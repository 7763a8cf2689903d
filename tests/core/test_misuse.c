/* Each kind of bad input has its own status, and leaves the workspace usable. */
#include "check.h"

static void test_options(cspmwm_workspace *workspace) {
    static const int bad_n[] = {-2, 0, 1, 3, 33, 34};
    double r[3 * CSPMWM_MAX_N] = {0}, value = 0;
    cspmwm_options options = cspmwm_default_options();
    for (size_t k = 0; k < LENGTH(bad_n); k++) {
        options.n = bad_n[k];
        CHECK(cspmwm_match(workspace, &options, 1, r, &value, NULL) == CSPMWM_ERROR_N);
    }
    options.n = 18;
    options.solver = CSPMWM_SOLVER_ASTAR;
    CHECK(cspmwm_match(workspace, &options, 1, r, &value, NULL) == CSPMWM_ERROR_SOLVER);
    options.solver = CSPMWM_SOLVER_SWEEP;
    CHECK(cspmwm_match(workspace, &options, 1, r, &value, NULL) == CSPMWM_ERROR_SOLVER);
    CHECK(cspmwm_solver_from_name("blossom", &options.solver) == CSPMWM_ERROR_SOLVER);
    options = cspmwm_default_options();
    CHECK(cspmwm_match(NULL, &options, 1, r, &value, NULL) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_match(workspace, NULL, 1, r, &value, NULL) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_match(workspace, &options, 1, NULL, &value, NULL) == CSPMWM_ERROR_NULL);
    options.threads = 0;
    CHECK(cspmwm_match(workspace, &options, 1, r, &value, NULL) == CSPMWM_ERROR_THREADS);
}

static void test_nonfinite(cspmwm_workspace *workspace) {
    const double bad[] = {NAN, INFINITY, -INFINITY, 1e200};
    double r[20 * 6], values[40];
    cspmwm_options options = cspmwm_default_options();
    options.n = 2;
    cspmwm_system system = {.count = 40, .positions = r};
    cspmwm_results results = {.values = values};
    for (size_t k = 0; k < LENGTH(bad); k++) {
        fill_uniform(r, LENGTH(r), -1, 1, k);
        r[11 * 6 + 4] = r[17 * 6 + 1] = bad[k];
        CHECK(cspmwm_match(workspace, &options, 20, r, values, NULL) == CSPMWM_ERROR_NONFINITE);
        CHECK(cspmwm_workspace_bad_atom(workspace) == 11);
        CHECK(cspmwm_centrosymmetry(workspace, &options, &system, &results) ==
              CSPMWM_ERROR_NONFINITE);
        CHECK(cspmwm_workspace_bad_atom(workspace) == 23);
    }
    CHECK_OK(cspmwm_match(workspace, &options, 1, (double[]){1, 0, 0, 0, 1, 0}, values, NULL));
    CHECK(values[0] == 2);
}

static void test_systems(cspmwm_workspace *workspace) {
    cspmwm_options options = cspmwm_default_options();
    cspmwm_system system = {1, (double[3]){0}, NULL, {true, true, true}, NULL, NULL};
    cspmwm_pairs pairs;
    CHECK(cspmwm_pairs_within(workspace, &options, &system, &pairs) == CSPMWM_ERROR_CUTOFF);
    options.cutoff = NAN;
    CHECK(cspmwm_pairs_within(workspace, &options, &system, &pairs) == CSPMWM_ERROR_CUTOFF);
    options.cutoff = 1;
    CHECK(cspmwm_pairs_within(workspace, &options, &system, &pairs) == CSPMWM_ERROR_NULL);
    system.cell = (double[]){1, 0, 0, 0, 1, 0, 1, 1, 0};
    CHECK(cspmwm_pairs_within(workspace, &options, &system, &pairs) == CSPMWM_ERROR_CELL);
    system.cell = (double[]){1, 0, 0, 0, 1, 0, 0, 0, 1e-9};
    CHECK(cspmwm_pairs_within(workspace, &options, &system, &pairs) == CSPMWM_ERROR_HALO);
    system.count = (size_t)1 << 30;
    CHECK(cspmwm_pairs_within(workspace, &options, &system, &pairs) == CSPMWM_ERROR_ATOMS);
    CHECK(pairs.count == 0 && !pairs.first);

    const cspmwm_list list = {(const int[]){1}, (const int *[]){(const int[]){1}}, -1, 1};
    system = (cspmwm_system){.count = 1, .positions = system.positions, .list = &list};
    cspmwm_results results = {0};
    CHECK(cspmwm_centrosymmetry(workspace, &options, &system, &results) == CSPMWM_ERROR_NULL);
    results.values = (double[1]){0};
    CHECK(cspmwm_centrosymmetry(workspace, &options, &system, &results) == CSPMWM_ERROR_INDEX);
}

static void test_analyses(cspmwm_workspace *workspace) {
    cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_BCC);
    cspmwm_analysis *analysis = NULL;
    const cspmwm_system empty = {0};
    CHECK(cspmwm_analyze(workspace, &options, NULL, &analysis) == CSPMWM_ERROR_NULL);
    options.angle = NAN;
    CHECK(cspmwm_analyze(workspace, &options, &empty, &analysis) == CSPMWM_ERROR_ANGLE);
    options.angle = 4;
    options.n = 12;
    CHECK(cspmwm_analyze(workspace, &options, &empty, &analysis) == CSPMWM_ERROR_CRYSTAL);
    CHECK(!analysis && !*cspmwm_family_name(CSPMWM_FAMILIES));

    double value = 0;
    size_t rows = 0;
    CHECK(cspmwm_total(NULL, "atoms", &value) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_column(NULL, "atoms", "csp", &value) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_advise(NULL, &(cspmwm_advice){0}) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_write_points(NULL, "") == CSPMWM_ERROR_NULL);
    CHECK(!cspmwm_column_name(NULL, "atoms", 0, NULL));

    /* The defaults suit each crystal. */
    for (cspmwm_crystal crystal = CSPMWM_FCC; crystal <= CSPMWM_WURTZITE; crystal++) {
        cspmwm_analysis_free(analysis);
        options = cspmwm_default_analysis_options(crystal);
        CHECK_OK(cspmwm_analyze(workspace, &options, &empty, &analysis));
    }
    CHECK(cspmwm_total(analysis, "holes", &value) == CSPMWM_ERROR_NAME && isnan(value));
    CHECK(cspmwm_total(analysis, "antisites", &value) == CSPMWM_ERROR_NAME);
    CHECK(cspmwm_rows(analysis, "holes", &rows) == CSPMWM_ERROR_NAME);
    CHECK(cspmwm_column(analysis, "clusters", "track", &value) == CSPMWM_ERROR_NAME);
    CHECK(cspmwm_column(analysis, "totals", "atoms", NULL) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_write_lines(analysis, NULL) == CSPMWM_ERROR_NULL);
    CHECK(cspmwm_write_lines(analysis, "") == CSPMWM_ERROR_FILE);
    CHECK(cspmwm_write_points(analysis, "") == CSPMWM_ERROR_FILE);
    cspmwm_analysis_free(analysis);
}

int main(void) {
    for_each_isa(test_analyses);
    for_each_isa(test_options);
    for_each_isa(test_nonfinite);
    for_each_isa(test_systems);

    cspmwm_workspace *workspace = NULL;
    CHECK(setenv("CSPMWM_ISA", "mmx", 1) == 0);
    CHECK(cspmwm_workspace_new(&workspace) == CSPMWM_ERROR_ISA && !workspace);
    cspmwm_workspace_free(NULL);
    cspmwm_pairs_free(NULL);
    return 0;
}
