/* What follows from a structure's cell, and the learning of one that is not built in. */
#include "check.h"

#include "structures/known.h"

enum { SIDE = 16, HIGH = 6, SITES = SIDE * SIDE * HIGH, SIMPLE_CUBIC = CSPMWM_PHASES };
#define A 3.35 /* of polonium */

static void test_what_follows_from_the_cell(void) {
    static const int rotations[] = {0, 24, 12, 24, 24, 12, 24},
                     shells[] = {0, 12, 12, 14, 16, 16, 18};
    static const double volumes[] = {0, 0.25, 0.25, 0.5, 0.125, 0.125, 1};
    mwm_learned_cell cell = {A, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .site_count = 1};
    mwm_structures known = {0};
    CHECK_OK(mwm_know_built_in(&known));
    CHECK_OK(mwm_add_structure(&known, &cell));
    for (int k = CSPMWM_FCC; k <= SIMPLE_CUBIC; k++) {
        CHECK(known.all[k]->symmetry.count == rotations[k]);
        CHECK(known.all[k]->largest_shell == shells[k]);
        CHECK(fabs(known.all[k]->volume - volumes[k]) < 1e-12);
    }
    cell.cell[2][2] = 9; /* sheets so far apart have no bond between them */
    CHECK(mwm_add_structure(&known, &cell) == CSPMWM_ERROR_CRYSTAL);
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

static double entry_of(const cspmwm_analysis *found, const char *table, const char *name,
                       size_t row) {
    double values[8];
    size_t rows = 0;
    CHECK_OK(cspmwm_rows(found, table, &rows));
    CHECK(row < rows && rows <= LENGTH(values));
    CHECK_OK(cspmwm_column(found, table, name, values));
    return values[row];
}

static double total_of(const cspmwm_analysis *found, const char *name) {
    return entry_of(found, "totals", name, 0);
}

static bool has_vacancy_at(const cspmwm_analysis *found, const double site[3]) {
    for (size_t row = 0; (double)row < total_of(found, "vacancies"); row++) {
        const double r[3] = {entry_of(found, "points", "x", row) - site[0],
                             entry_of(found, "points", "y", row) - site[1],
                             entry_of(found, "points", "z", row) - site[2]};
        if (square(r) < 0.01 * A * A) return entry_of(found, "points", "sign", row) == -1;
    }
    return false;
}

static void test_simple_cubic(cspmwm_workspace *workspace) {
    static double x[2 * SITES][3];
    double empty[2][3], cell[9] = {SIDE * A, 0, 0, 0, SIDE * A, 0, 0, 0, HIGH * A};
    cspmwm_system system = {
        add_block(0, 0, empty[0], x, 0), x[0], cell, {true, true, true}, NULL, NULL};
    const cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_AUTO);
    cspmwm_analysis *found = NULL;
    CHECK_OK(cspmwm_analyze(workspace, &options, &system, &found));
    CHECK(entry_of(found, "phases", "id", 0) == SIMPLE_CUBIC &&
          entry_of(found, "phases", "sites", 0) == 1);
    CHECK(fabs(entry_of(found, "phases", "c", 0) / A - 1) < 1e-3);
    CHECK(total_of(found, "vacancies") == 1 && has_vacancy_at(found, empty[0]));
    CHECK(total_of(found, "interstitials") == 0 && total_of(found, "uncounted") == 0);
    CHECK(total_of(found, "grains") == 1 && total_of(found, "lines") == 0);
    CHECK(entry_of(found, "grains", "atoms", 0) == SITES - 1);
    cspmwm_analysis_free(found);

    /* A second block, turned by 30 degrees, touches the first with a corner. */
    const double angle = -0.5235987755982988;
    system.count = add_block(angle, SIDE, empty[1], x, system.count);
    system.periodic[0] = system.periodic[1] = false;
    CHECK_OK(cspmwm_analyze(workspace, &options, &system, &found));
    CHECK(total_of(found, "vacancies") == 2 && total_of(found, "interstitials") == 0);
    CHECK(has_vacancy_at(found, empty[0]) && has_vacancy_at(found, empty[1]));
    CHECK(total_of(found, "grains") == 2);
    const double first = entry_of(found, "grains", "qw", 0),
                 second = entry_of(found, "grains", "qw", 1);
    CHECK(fabs(fmax(first, second) - 1) < 1e-4 &&
          fabs(fmin(first, second) - cos(angle / 2)) < 1e-3);
    cspmwm_analysis_free(found);
}

int main(void) {
    test_what_follows_from_the_cell();
    for_each_isa(test_simple_cubic);
    return 0;
}
