/* Fails each allocation in turn. The linker sends the core's calls through the wrappers here. */
#include "check.h"

#include "domains/messages.h"

#include <stdatomic.h>

static atomic_long calls, live;
static long doomed = -1;

static bool fails(void) { return calls++ == doomed; }

static void *counted(void *block) {
    live += block != NULL;
    return block;
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *block);

void *__wrap_malloc(size_t size) { return fails() ? NULL : counted(__real_malloc(size)); }

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    if (!block) return __wrap_malloc(size);
    return fails() ? NULL : __real_realloc(block, size);
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : counted(__real_aligned_alloc(alignment, size));
}

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */

enum { ATOMS = 1500 };

/* Each scenario leaves a number that depends on its whole result. */
typedef cspmwm_status (*scenario)(cspmwm_workspace *workspace, double *digest);

static double positions[3 * ATOMS], values[ATOMS];
static const double CELL[9] = {1, 0, 0, 0, 1, 0, 0, 0, 9};
static const cspmwm_system SYSTEM = {ATOMS, positions, CELL, {true, true, true}, NULL, NULL};

static cspmwm_status match_with_each_solver(cspmwm_workspace *workspace, double *digest) {
    double r[48];
    fill_uniform(r, LENGTH(r), -0.1, 0.1, 1);
    memcpy(r, TWO_TRIANGLES, sizeof(double[9]));
    cspmwm_options options = cspmwm_default_options();
    options.n = 16;
    cspmwm_status status = CSPMWM_OK;
    for (int solver = CSPMWM_SOLVER_ASTAR; !status && solver <= CSPMWM_SOLVER_SWEEP; solver++) {
        options.solver = (cspmwm_solver)solver;
        status = cspmwm_match(workspace, &options, 1, r, values, NULL);
        *digest += values[0];
    }
    return status;
}

static cspmwm_status analyse(cspmwm_workspace *workspace, double *digest) {
    cspmwm_options options = cspmwm_default_options();
    cspmwm_status status =
        cspmwm_centrosymmetry(workspace, &options, &SYSTEM, &(cspmwm_results){.values = values});
    for (int k = 0; k < ATOMS; k++) *digest += values[k];
    return status;
}

/* As a host's process does it, with a halo that the lone atom's neighbours lie beyond. */
static cspmwm_status analyse_a_slab(cspmwm_workspace *workspace, double *digest) {
    mwm_domain domain = {.shape = {{1, 0, 0, 0, 1, 0, 0, 0, 9}, {true, true, false}},
                         .subdomain[7] = {1, 1, 9},
                         .atoms = ATOMS};
    const mwm_settings settings = mwm_default_settings(CSPMWM_NO_CRYSTAL);
    mwm_division *division = mwm_division_new(workspace, &mwm_one_process);
    if (!division) return CSPMWM_ERROR_MEMORY;
    mwm_output output;
    const cspmwm_status status =
        mwm_detect(division, &domain, &settings,
                   &(mwm_atoms){.count = ATOMS, .positions = positions}, NULL, &output);
    mwm_division_free(division);
    if (status) return status;
    *digest = mwm_entry(mwm_column_of(&output, MWM_ATOMS, "csp"), 0);
    mwm_output_free(&output);
    const cspmwm_system slab = {ATOMS, positions, CELL, {true, true, false}, NULL, NULL};
    const cspmwm_status whole = cspmwm_centrosymmetry(workspace, &settings.options, &slab,
                                                      &(cspmwm_results){.values = values});
    CHECK(whole || fabs(values[0] - *digest) < 1e-9);
    return whole;
}

static cspmwm_status list_pairs(cspmwm_workspace *workspace, double *digest) {
    cspmwm_options options = cspmwm_default_options();
    options.cutoff = 0.1;
    cspmwm_pairs pairs;
    cspmwm_status status = cspmwm_pairs_within(workspace, &options, &SYSTEM, &pairs);
    for (size_t k = 0; k < pairs.count; k++) *digest += square(pairs.vectors + 3 * k);
    if (!status) cspmwm_pairs_free(&pairs);
    return status;
}

static cspmwm_status follow_list(cspmwm_workspace *workspace, double *digest) {
    const cspmwm_list list = {(const int[]){2}, (const int *[]){(const int[]){1, 2}}, -1, 9};
    cspmwm_system system = {3, positions, NULL, {false}, (const uint8_t[]){3, 2, 2}, &list};
    cspmwm_options options = cspmwm_default_options();
    options.n = 2;
    int64_t indices[2];
    double vectors[6] = {0};
    cspmwm_status status = cspmwm_nearest(workspace, &options, &system, indices, vectors);
    *digest = square(vectors) + square(vectors + 3);
    return status;
}

static cspmwm_status cluster(cspmwm_workspace *workspace, double *digest) {
    static int64_t labels[ATOMS];
    cspmwm_status status = cspmwm_clusters(workspace, &SYSTEM, 0.05, labels);
    for (int k = 0; k < ATOMS; k++) *digest += (double)labels[k];
    return status;
}

static double entry_of(const cspmwm_analysis *analysis, const char *table, const char *name,
                       size_t row) {
    CHECK_OK(cspmwm_column(analysis, table, name, values));
    return values[row];
}

static double total_of(const cspmwm_analysis *analysis, const char *name) {
    return entry_of(analysis, "totals", name, 0);
}

/* bcc with an empty site, and a screw dislocation that leaves the box at one side. */
static cspmwm_status identify(cspmwm_workspace *workspace, double *digest) {
    enum { WIDE = 12, HIGH = 5, COUNT = 2 * WIDE * WIDE * HIGH - 1, EMPTY = 2 * (3 * WIDE + 3) };
    static double x[COUNT][3];
    for (int k = 0; k < COUNT; k++) {
        const int site = k + (k >= EMPTY), cell = site / 2, row = cell / WIDE, layer = row / WIDE;
        x[k][0] = cell % WIDE + 0.5 * (site % 2);
        x[k][1] = row % WIDE + 0.5 * (site % 2);
        x[k][2] = layer + 0.5 * (site % 2) + atan2(x[k][1] - 8.2, x[k][0] - 8.3) / 6.283185307;
    }
    const double cell[9] = {1, 0, 0, 0, 1, 0, 0, 0, HIGH};
    const cspmwm_system system = {COUNT, x[0], cell, {false, false, true}, NULL, NULL};
    cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_BCC);
    options.n = 8;
    cspmwm_analysis *analysis = NULL;
    const cspmwm_status status = cspmwm_analyze(workspace, &options, &system, &analysis);
    if (status) return status;
    CHECK_OK(cspmwm_column(analysis, "atoms", "share", values));
    for (int k = 0; k < COUNT; k++) *digest += values[k];
    CHECK(fabs(*digest - HIGH) < 0.1 * HIGH);
    CHECK(total_of(analysis, "vacancies") == 1 && total_of(analysis, "interstitials") == 0);
    cspmwm_analysis_free(analysis);
    return status;
}

/* B2 with an antisite, and with a solute at an empty site. */
static cspmwm_status identify_compound(cspmwm_workspace *workspace, double *digest) {
    enum { WIDE = 6, COUNT = 2 * WIDE * WIDE * WIDE, ANTISITE = 300 };
    static double x[COUNT][3], masses[COUNT];
    static int32_t types[COUNT];
    static uint8_t solutes[COUNT] = {1}, phases[COUNT];
    for (int k = 0; k < COUNT; k++) {
        const int cell[3] = {k / 2 % WIDE, k / 2 / WIDE % WIDE, k / 2 / WIDE / WIDE};
        for (int d = 0; d < 3; d++) x[k][d] = cell[d] + 0.5 * (k % 2);
        masses[k] = types[k] = 1 + (k + (k == ANTISITE)) % 2;
    }
    const double cell[9] = {WIDE, 0, 0, 0, WIDE, 0, 0, 0, WIDE};
    const cspmwm_system system = {COUNT, x[0], cell, {true, true, true}, NULL, NULL};
    cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_BCC);
    options.n = 8;
    options.types = types;
    options.masses = masses;
    options.solutes = solutes;
    options.ordered = true;
    const cspmwm_options search = cspmwm_default_options();
    cspmwm_analysis *analysis = NULL;
    cspmwm_status status = cspmwm_find_phases(workspace, &search, &system, phases);
    if (!status) status = cspmwm_analyze(workspace, &options, &system, &analysis);
    if (status) return status;
    CHECK(total_of(analysis, "trapped") == 1 && entry_of(analysis, "atoms", "trapped", 0) == 1);
    CHECK(entry_of(analysis, "points", "type", 0) == 1 && total_of(analysis, "antisites") == 1);
    CHECK(entry_of(analysis, "atoms", "antisite", ANTISITE) == 1 && phases[9] == CSPMWM_BCC);
    CHECK(entry_of(analysis, "atoms", "phase", 9) == CSPMWM_PHASE_BCC);
    *digest = total_of(analysis, "trapped") + total_of(analysis, "antisites");
    cspmwm_analysis_free(analysis);
    return status;
}

/* Rock salt, which has to be learned, with an empty site; and beside it a slab of bcc. */
static cspmwm_status identify_two_phases(cspmwm_workspace *workspace, double *digest) {
    enum { WIDE = 7, SALT = WIDE * WIDE * WIDE, COUNT = 2 * SALT - 1 };
    static double x[COUNT][3];
    static int32_t types[COUNT];
    for (int k = 0; k < COUNT; k++) {
        const int site = k + (k >= SALT / 2),
                  cell[3] = {site % WIDE, site / WIDE % WIDE, site / WIDE / WIDE};
        const bool is_salt = site < SALT;
        for (int d = 0; d < 3; d++)
            x[k][d] = cell[d] + (is_salt ? 0 : 0.5 * (d < 2 ? cell[2] % 2 : WIDE - cell[2]));
        types[k] = is_salt ? 1 + (cell[0] + cell[1] + cell[2]) % 2 : 3;
    }
    const cspmwm_system system = {COUNT, x[0], NULL, {false}, NULL, NULL};
    cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_AUTO);
    options.types = types;
    cspmwm_analysis *analysis = NULL;
    const cspmwm_status status = cspmwm_analyze(workspace, &options, &system, &analysis);
    if (status) return status;
    CHECK(total_of(analysis, "vacancies") == 1 && entry_of(analysis, "points", "type", 0) == 2);
    CHECK(total_of(analysis, "learned") > 0 && total_of(analysis, "bcc") > 0);
    *digest = total_of(analysis, "learned");
    cspmwm_analysis_free(analysis);
    return status;
}

/* A chain of minima, one apart. A failed addition must leave the graph as it was. */
static cspmwm_status select_path(cspmwm_workspace *workspace, double *digest) {
    (void)workspace;
    enum { MINIMA = 40 };
    cspmwm_selector *selector = NULL;
    cspmwm_status status = cspmwm_selector_new(1, 2, &selector);
    for (size_t count = 0; selector && count < MINIMA; count++) {
        for (size_t k = 0; k < count; k++) values[k] = (double)(count - k);
        cspmwm_status added = cspmwm_selector_add(selector, values);
        if (!added) continue;
        status = added;
        CHECK(cspmwm_selector_count(selector) == count);
        CHECK_OK(cspmwm_selector_add(selector, values));
    }
    if (selector) {
        cspmwm_path path;
        CHECK_OK(cspmwm_selector_select(selector, 0, MINIMA - 1, &path));
        CHECK(path.length == MINIMA && path.weight == MINIMA - 1);
        *digest = path.weight;
    }
    cspmwm_selector_free(selector);
    return status;
}

/* Returns how many allocations the first try made. */
static long run_failing(scenario run, long which, double *digest) {
    calls = 0;
    doomed = which;
    cspmwm_workspace *workspace = NULL;
    cspmwm_status status = cspmwm_workspace_new(&workspace);
    if (!status) status = run(workspace, digest);
    long made = calls;
    CHECK(status == (which < 0 ? CSPMWM_OK : CSPMWM_ERROR_MEMORY));

    /* Whatever failed, the same workspace then does the job. */
    if (!workspace) CHECK_OK(cspmwm_workspace_new(&workspace));
    *digest = 0;
    CHECK_OK(run(workspace, digest));
    cspmwm_workspace_free(workspace);
    CHECK(live == 0);
    return made;
}

static void test_nothing_is_allocated_per_atom(cspmwm_workspace *workspace) {
    double digest = 0;
    doomed = -1;
    CHECK_OK(analyse(workspace, &digest));
    CHECK_OK(match_with_each_solver(workspace, &digest));
    calls = 0;
    CHECK_OK(analyse(workspace, &digest));
    CHECK_OK(match_with_each_solver(workspace, &digest));
    CHECK(calls == 0);
}

int main(void) {
    static const scenario scenarios[] = {match_with_each_solver,
                                         analyse,
                                         list_pairs,
                                         follow_list,
                                         cluster,
                                         identify,
                                         identify_compound,
                                         identify_two_phases,
                                         analyse_a_slab,
                                         select_path};
    fill_uniform(positions, LENGTH(positions), 0, 1, 2);
    positions[2] = 5; /* a lone atom, for which the search must widen */
    for (size_t k = 0; k < LENGTH(scenarios); k++) {
        double expected = 0, digest = 0;
        long count = run_failing(scenarios[k], -1, &expected);
        CHECK(count > 2 && expected > 0);
        printf("scenario %zu: %ld allocations\n", k, count);
        /* Those that learn take long for each trial. */
        const bool learns =
            scenarios[k] == identify_compound || scenarios[k] == identify_two_phases;
        long stride = learns ? 7 : 1;
        if (learns || scenarios[k] == identify) stride *= IDENTIFY_STRIDE;
        for (long which = 0; which < count; which += stride) {
            run_failing(scenarios[k], which, &digest);
            CHECK(digest == expected);
        }
    }
    for_each_isa(test_nothing_is_allocated_per_atom);
    return 0;
}
