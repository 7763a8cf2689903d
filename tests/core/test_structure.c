/* A structure is data: one that the library has never heard of is analysed like the others. */
#include "domains.h"

#include "defects/results/output.h"
#include "domains/division.h"

enum { SIDE = 16, HIGH = 6, SITES = SIDE * SIDE * HIGH, SIMPLE_CUBIC = CSPMWM_WURTZITE + 1 };
#define A 3.35 /* of polonium */

static const mwm_basis_site CORNER = {{0, 0, 0}, 1};
static const mwm_definition DEFINITION = {.cell = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
                                          .site_count = 1,
                                          .basis = &CORNER,
                                          .reach = 1.5,
                                          .spacing = 1,
                                          .constant = 1};

static void test_what_follows_from_the_cell(void) {
    static const int rotations[] = {0, 24, 12, 24, 24, 12, 24},
                     shells[] = {0, 12, 12, 14, 16, 16, 18};
    static const double volumes[] = {0, 0.25, 0.25, 0.5, 0.125, 0.125, 1};
    mwm_structures known = {0};
    CHECK_OK(mwm_know_built_in(&known));
    CHECK_OK(mwm_add_structure(&known, &DEFINITION));
    for (int k = CSPMWM_FCC; k <= SIMPLE_CUBIC; k++) {
        CHECK(known.all[k]->symmetry.count == rotations[k]);
        CHECK(known.all[k]->largest_shell == shells[k]);
        CHECK(fabs(known.all[k]->volume - volumes[k]) < 1e-12);
    }
    mwm_definition too_wide = DEFINITION;
    too_wide.reach = 2;
    CHECK(mwm_add_structure(&known, &too_wide) == CSPMWM_ERROR_CRYSTAL);
    mwm_structures_release(&known);
}

/* Appends a warm block, turned about z and shifted along x, in which one site is empty. */
static size_t add_block(double angle, double shift, double empty[3], double x[][3], size_t count) {
    uint64_t seed = count + 1;
    for (int site = 0; site < SITES; site++) {
        const int cell[3] = {site % SIDE, site / SIDE % SIDE, site / SIDE / SIDE};
        const double ideal[3] = {A * (cos(angle) * cell[0] - sin(angle) * cell[1] + shift),
                                 A * (sin(angle) * cell[0] + cos(angle) * cell[1]), A * cell[2]};
        const bool is_empty = cell[0] == 7 && cell[1] == 8 && cell[2] == 3;
        for (int d = 0; d < 3; d++) x[count][d] = ideal[d] + 0.1 * A * (uniform(&seed) - 0.5);
        if (is_empty) memcpy(empty, ideal, sizeof ideal);
        count += !is_empty;
    }
    return count;
}

static mwm_output analyse(cspmwm_workspace *workspace, const cspmwm_system *system) {
    meeting alone;
    seat only = {&alone, 0, 1};
    CHECK(pthread_barrier_init(&alone.barrier, NULL, 1) == 0);
    const mwm_processes processes = {0, 1, &only, reduce_threads, gather_threads, exchange_threads};
    mwm_division *division = mwm_division_new(workspace, &processes);
    CHECK(division != NULL);
    CHECK_OK(mwm_know_built_in(division->structures));
    if (division->structures->end == SIMPLE_CUBIC)
        CHECK_OK(mwm_add_structure(division->structures, &DEFINITION));
    mwm_settings settings = mwm_default_settings(CSPMWM_NO_CRYSTAL);
    settings.structure = SIMPLE_CUBIC;
    settings.options.n = 6;
    settings.threshold = 0.5 * A * A;
    settings.identifies = true;
    const mwm_domain domain = domain_in_grid(system, (const int[3]){1, 1, 1}, 0);
    mwm_output output;
    CHECK_OK(mwm_detect(division, &domain, &settings,
                        &(mwm_atoms){system->count, system->positions, NULL, NULL, {0}}, NULL,
                        &output));
    mwm_division_free(division);
    CHECK(pthread_barrier_destroy(&alone.barrier) == 0);
    return output;
}

static double entry_of(const mwm_output *output, mwm_table_id table, const char *name, size_t row) {
    return mwm_entry(mwm_column_of(output, table, name), row);
}

static bool has_vacancy_at(const mwm_output *output, const double site[3]) {
    for (size_t row = 0; row < output->tables[MWM_POINTS].rows; row++) {
        const double r[3] = {entry_of(output, MWM_POINTS, "x", row) - site[0],
                             entry_of(output, MWM_POINTS, "y", row) - site[1],
                             entry_of(output, MWM_POINTS, "z", row) - site[2]};
        if (square(r) < 0.01 * A * A) return entry_of(output, MWM_POINTS, "sign", row) == -1;
    }
    return false;
}

static void test_simple_cubic(cspmwm_workspace *workspace) {
    static double x[2 * SITES][3];
    double empty[2][3], cell[9] = {SIDE * A, 0, 0, 0, SIDE * A, 0, 0, 0, HIGH * A};
    cspmwm_system system = {
        add_block(0, 0, empty[0], x, 0), x[0], cell, {true, true, true}, NULL, NULL};
    mwm_output found = analyse(workspace, &system);
    CHECK(mwm_total(&found, "vacancies") == 1 && has_vacancy_at(&found, empty[0]));
    CHECK(mwm_total(&found, "interstitials") == 0 && mwm_total(&found, "uncounted") == 0);
    CHECK(mwm_total(&found, "grains") == 1 && mwm_total(&found, "lines") == 0);
    CHECK(entry_of(&found, MWM_GRAINS, "atoms", 0) == SITES - 1);
    mwm_output_free(&found);

    /* A second block, turned by 30 degrees, touches the first with a corner. */
    const double angle = -0.5235987755982988;
    system.count = add_block(angle, SIDE, empty[1], x, system.count);
    system.periodic[0] = system.periodic[1] = false;
    found = analyse(workspace, &system);
    CHECK(mwm_total(&found, "vacancies") == 2 && mwm_total(&found, "interstitials") == 0);
    CHECK(has_vacancy_at(&found, empty[0]) && has_vacancy_at(&found, empty[1]));
    CHECK(mwm_total(&found, "grains") == 2);
    const double first = entry_of(&found, MWM_GRAINS, "qw", 0),
                 second = entry_of(&found, MWM_GRAINS, "qw", 1);
    CHECK(fabs(fmax(first, second) - 1) < 1e-4 &&
          fabs(fmin(first, second) - cos(angle / 2)) < 1e-3);
    mwm_output_free(&found);
}

int main(void) {
    test_what_follows_from_the_cell();
    for_each_isa(test_simple_cubic);
    return 0;
}
