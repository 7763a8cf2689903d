/* The pipeline finds in several domains what it finds in one, with no MPI. */
#include "domains.h"

#include "defects/results/analysis.h"

enum { WIDE = 13, HIGH = 6, MOST_ATOMS = 2 * WIDE * WIDE * HIGH + 1 };

typedef struct {
    seat seat;
    const cspmwm_system *system;
    const int *grid;
    const cspmwm_analysis *expected;
} worker;

static double entry_of(const mwm_output *output, mwm_table_id table, const char *name, size_t row) {
    return mwm_entry(mwm_column_of(output, table, name), row);
}

/* Every result that the whole has. A tolerance of 1e-5 leaves whole numbers exact. */
static void compare_tables(const mwm_atoms *atoms, const mwm_output *found,
                           const mwm_output *expected) {
    for (mwm_table_id id = MWM_ATOMS; id < MWM_TABLES; id++) {
        const mwm_table *a = &found->tables[id], *b = &expected->tables[id];
        CHECK(a->rows == (id == MWM_ATOMS ? atoms->count : b->rows));
        for (size_t k = 0; k < MWM_MOST_COLUMNS; k++)
            for (size_t row = 0; b->columns[k].known && row < a->rows; row++) {
                const size_t same = id == MWM_ATOMS ? (size_t)atoms->ids[row] - 1 : row;
                CHECK(fabs(mwm_entry(&a->columns[k], row) - mwm_entry(&b->columns[k], same)) <
                      1e-5);
            }
    }
    CHECK(mwm_total(found, "grains") == 1 && entry_of(found, MWM_GRAINS, "id", 0) == 1);
    CHECK(entry_of(found, MWM_GRAINS, "qw", 0) > 0.999);
}

/* Two outputs of the same atoms: the second must go on with the tracks of the first. */
static void detect_twice(const worker *w, mwm_division *division, const mwm_atoms *atoms) {
    const mwm_domain domain = domain_in_grid(w->system, w->grid, w->seat.rank);
    mwm_settings settings = mwm_default_settings(CSPMWM_BCC);
    settings.options.n = 8;
    settings.identifies = true;
    settings.check = MWM_ALWAYS;
    int64_t marks[MOST_ATOMS] = {0}, grains[MOST_ATOMS] = {0};
    mwm_output outputs[3] = {0};
    for (int step = 1; step <= 2; step++) {
        mwm_output *now = &outputs[step];
        CHECK_OK(mwm_detect(division, &domain, &settings, atoms,
                            &(mwm_past){step, marks, &outputs[step - 1].tracks, grains}, now));
        CHECK(mwm_total(now, "step") == step);
        mwm_set_step(now, -1);
        compare_tables(atoms, now, &w->expected->output);
        CHECK(mwm_total(now, "became") == (step == 1 ? now->flagged : 0));
        CHECK(now->tracks.numbers == (int64_t)now->tables[MWM_CLUSTERS].rows);
        for (size_t k = 0; k < atoms->count; k++) {
            grains[k] = (int64_t)entry_of(now, MWM_ATOMS, "grain", k);
            marks[k] = (int64_t)entry_of(now, MWM_ATOMS, "track", k);
        }
    }
    mwm_output_free(&outputs[1]);
    mwm_output_free(&outputs[2]);
}

static void *work(void *context) {
    worker *w = context;
    double positions[MOST_ATOMS][3];
    int64_t ids[MOST_ATOMS];
    mwm_atoms atoms = {0, positions[0], NULL, ids, {0}};
    for (size_t atom = w->system->count; atom-- > 0;) {
        if (rank_in_grid(w->system, w->grid, atom) != w->seat.rank) continue;
        memcpy(positions[atoms.count], w->system->positions + 3 * atom, sizeof *positions);
        ids[atoms.count++] = (int64_t)atom + 1;
    }
    const mwm_processes processes = {w->seat.rank,   w->seat.count,  &w->seat,
                                     reduce_threads, gather_threads, exchange_threads};
    cspmwm_workspace *workspace = NULL;
    CHECK_OK(cspmwm_workspace_new(&workspace));
    mwm_division *division = mwm_division_new(workspace, &processes);
    CHECK(division != NULL);
    detect_twice(w, division, &atoms);
    mwm_division_free(division);
    cspmwm_workspace_free(workspace);
    return NULL;
}

static void divide(const cspmwm_system *system, const int grid[3],
                   const cspmwm_analysis *expected) {
    const int count = grid[0] * grid[1] * grid[2];
    meeting all;
    worker workers[MOST_DOMAINS];
    pthread_t threads[MOST_DOMAINS];
    CHECK(pthread_barrier_init(&all.barrier, NULL, (unsigned)count) == 0);
    for (int rank = 0; rank < count; rank++) {
        workers[rank] = (worker){{&all, rank, count}, system, grid, expected};
        CHECK(pthread_create(&threads[rank], NULL, work, &workers[rank]) == 0);
    }
    for (int rank = 0; rank < count; rank++) CHECK(pthread_join(threads[rank], NULL) == 0);
    CHECK(pthread_barrier_destroy(&all.barrier) == 0);
}

/* Warm bcc with an empty site and an extra atom. As a rod along z, it has a screw dislocation. */
static size_t build(bool rod, double x[][3]) {
    const int empty = rod ? 2 * (3 * WIDE + 3) : 0;
    uint64_t seed = 1;
    size_t count = 0;
    for (int site = 0; site < MOST_ATOMS - 1; site++) {
        const int cell[3] = {site / 2 % WIDE, site / 2 / WIDE % WIDE, site / 2 / WIDE / WIDE};
        for (int d = 0; d < 3; d++)
            x[count][d] = cell[d] + 0.5 * (site % 2) + 0.02 * uniform(&seed);
        if (rod) x[count][2] += atan2(x[count][1] - 8.2, x[count][0] - 8.3) / 6.283185307;
        count += site != empty;
    }
    memcpy(x[count], (double[]){6.5, 6.25, 3}, sizeof *x);
    return count + !rod;
}

/* Its displacement gains one cube's edge in a right-handed turn about z. */
static void check_screw(const mwm_output *found) {
    const size_t last = found->tables[MWM_VERTICES].rows - 1;
    const double rise =
        entry_of(found, MWM_VERTICES, "z", last) - entry_of(found, MWM_VERTICES, "z", 0);
    const cspmwm_family family = (cspmwm_family)entry_of(found, MWM_LINES, "family", 0);
    CHECK(strcmp(cspmwm_family_name(family), "b100") == 0);
    CHECK(fabs(fabs(rise) - HIGH) < 1e-9);
    CHECK(fabs(entry_of(found, MWM_LINES, "bz", 0) * rise / HIGH + 1) < 0.02);
}

int main(void) {
    static const int grids[][3] = {{1, 1, 1}, {2, 1, 1}, {2, 2, 2}, {1, 1, 7}};
    static const double cell[9] = {WIDE, 0, 0, 0, WIDE, 0, 0, 0, HIGH};
    static double x[MOST_ATOMS][3];
    cspmwm_workspace *workspace = NULL;
    CHECK_OK(cspmwm_workspace_new(&workspace));
    for (int rod = 0; rod < 2; rod++) {
        const cspmwm_system system = {build(rod, x), x[0], cell, {!rod, !rod, true}, NULL, NULL};
        cspmwm_analysis_options options = cspmwm_default_analysis_options(CSPMWM_BCC);
        options.n = 8;
        cspmwm_analysis *analysis = NULL;
        CHECK_OK(cspmwm_analyze(workspace, &options, &system, &analysis));
        const mwm_output *whole = &analysis->output;
        double length = 0;
        for (size_t row = 0; row < whole->tables[MWM_CLUSTERS].rows; row++)
            length += entry_of(whole, MWM_CLUSTERS, "length", row);
        CHECK(whole->tables[MWM_POINTS].rows == (rod ? 1 : 2));
        CHECK(fabs(length - rod * HIGH) < 0.1 * HIGH && mwm_total(whole, "lines") == rod);
        if (rod) check_screw(whole);
        for (size_t k = 0; k < LENGTH(grids); k++) divide(&system, grids[k], analysis);
        cspmwm_analysis_free(analysis);
    }
    cspmwm_workspace_free(workspace);
    return 0;
}
