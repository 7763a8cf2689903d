/* The pipeline finds in several domains what it finds in one, with no MPI. */
#include "domains.h"

enum { WIDE = 13, HIGH = 6, MOST_ATOMS = 2 * WIDE * WIDE * HIGH + 1 };

typedef struct {
    seat seat;
    const cspmwm_system *system;
    const int *grid;
    const cspmwm_analysis *expected;
} worker;

static bool close_to(const double *a, const double *b, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (!(fabs(a[k] - b[k]) < 1e-5)) return false;
    return true;
}

static void compare_tables(const cspmwm_defects *found, const cspmwm_defects *expected) {
    CHECK(found->cluster_count == expected->cluster_count);
    for (size_t row = 0; row < found->cluster_count; row++) {
        const cspmwm_cluster *a = &found->clusters[row], *b = &expected->clusters[row];
        CHECK(a->id == b->id && a->size == b->size && a->kind == b->kind);
        CHECK(a->vacancies == b->vacancies && a->interstitials == b->interstitials);
        CHECK(close_to(a->center, b->center, 3) && close_to(a->burgers, b->burgers, 3));
        CHECK(close_to(&a->length, &b->length, 1) && close_to(&a->largest, &b->largest, 1));
    }
    CHECK(found->point_count == expected->point_count);
    for (size_t k = 0; k < found->point_count; k++) {
        const cspmwm_point_defect *a = &found->points[k], *b = &expected->points[k];
        CHECK(a->cluster == b->cluster && a->sign == b->sign);
        CHECK(close_to(a->position, b->position, 3));
    }
}

static void compare_lines(const cspmwm_lines *found, const cspmwm_lines *expected) {
    CHECK(found->count == expected->count && found->point_count == expected->point_count);
    CHECK(close_to(found->points, expected->points, 3 * found->point_count));
    for (size_t k = 0; k < found->count; k++) {
        const cspmwm_line *a = &found->lines[k], *b = &expected->lines[k];
        CHECK(a->family == b->family && a->ends[0] == b->ends[0] && a->ends[1] == b->ends[1]);
        CHECK(close_to(a->burgers, b->burgers, 3) && close_to(&a->length, &b->length, 1));
    }
}

static void compare_grains(const mwm_atoms *atoms, const cspmwm_grains *found,
                           const cspmwm_grains *expected) {
    CHECK(found->count == 1 && expected->count == 1);
    const cspmwm_grain *a = found->grains, *b = expected->grains;
    CHECK(a->id == 1 && a->atoms == b->atoms && close_to(a->center, b->center, 3));
    CHECK(close_to(a->orientation, b->orientation, 4) && a->orientation[0] > 0.999);
    for (size_t k = 0; k < atoms->count; k++)
        CHECK(found->of_atoms[k] == expected->of_atoms[atoms->ids[k]]);
}

static void compare_atoms(const mwm_atoms *atoms, const cspmwm_defects *found,
                          const cspmwm_defects *expected) {
    for (size_t k = 0; k < atoms->count; k++) {
        const int64_t atom = atoms->ids[k];
        CHECK(found->kinds[k] == expected->kinds[atom] && found->rows[k] == expected->rows[atom]);
        CHECK(close_to(found->values + k, expected->values + atom, 1));
        CHECK(close_to(found->burgers + k, expected->burgers + atom, 1));
        CHECK(close_to(found->lengths + k, expected->lengths + atom, 1));
    }
}

/* Two outputs of the same atoms: the second must go on with the tracks of the first. */
static void detect_twice(const worker *w, mwm_division *division, const mwm_atoms *atoms) {
    const mwm_domain domain = domain_in_grid(w->system, w->grid, w->seat.rank);
    mwm_settings settings = {cspmwm_default_options(),
                             cspmwm_default_defect_options(CSPMWM_BCC),
                             true,
                             MWM_ALWAYS,
                             4,
                             false};
    settings.options.n = 8;
    int64_t marks[MOST_ATOMS] = {0}, grains[MOST_ATOMS] = {0};
    mwm_output outputs[3] = {0};
    for (int step = 1; step <= 2; step++) {
        mwm_output *now = &outputs[step];
        CHECK_OK(mwm_detect(division, &domain, &settings, atoms,
                            &(mwm_past){step, marks, &outputs[step - 1].tracks, grains}, now));
        compare_tables(&now->defects, cspmwm_analysis_defects(w->expected));
        compare_lines(&now->lines, cspmwm_analysis_lines(w->expected));
        compare_atoms(atoms, &now->defects, cspmwm_analysis_defects(w->expected));
        CHECK(now->totals.became == (step == 1 ? now->totals.flagged : 0));
        CHECK(now->tracks.numbers == (int64_t)now->defects.cluster_count);
        compare_grains(atoms, &now->grains, cspmwm_analysis_grains(w->expected));
        memcpy(grains, now->grains.of_atoms, atoms->count * sizeof *grains);
        for (size_t k = 0; k < atoms->count; k++) marks[k] = now->defects.rows[k] + 1;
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
        ids[atoms.count++] = (int64_t)atom;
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
static void check_screw(const cspmwm_lines *all) {
    const cspmwm_line *line = all->lines;
    const double rise = all->points[3 * line->count - 1] - all->points[2];
    CHECK(strcmp(cspmwm_family_name((cspmwm_family)line->family), "b100") == 0);
    CHECK(fabs(fabs(rise) - HIGH) < 1e-9 && fabs(line->burgers[2] * rise / HIGH + 1) < 0.02);
}

int main(void) {
    static const int grids[][3] = {{1, 1, 1}, {2, 1, 1}, {2, 2, 2}, {1, 1, 7}};
    static const double cell[9] = {WIDE, 0, 0, 0, WIDE, 0, 0, 0, HIGH};
    static double x[MOST_ATOMS][3];
    cspmwm_workspace *workspace = NULL;
    CHECK_OK(cspmwm_workspace_new(&workspace));
    for (int rod = 0; rod < 2; rod++) {
        const cspmwm_system system = {build(rod, x), x[0], cell, {!rod, !rod, true}, NULL, NULL};
        const cspmwm_defect_options settings = cspmwm_default_defect_options(CSPMWM_BCC);
        cspmwm_options options = cspmwm_default_options();
        options.n = 8;
        cspmwm_defects whole;
        CHECK_OK(cspmwm_find_defects(workspace, &options, &settings, &system, &whole));
        double length = 0;
        for (size_t row = 0; row < whole.cluster_count; row++) length += whole.clusters[row].length;
        CHECK(whole.point_count == (rod ? 1 : 2) && fabs(length - rod * HIGH) < 0.1 * HIGH);
        cspmwm_analysis *analysis = NULL;
        const cspmwm_analysis_options wanted = cspmwm_default_analysis_options(CSPMWM_BCC);
        CHECK_OK(cspmwm_analyze(workspace, &options, &wanted, &system, &analysis));
        compare_tables(cspmwm_analysis_defects(analysis), &whole);
        CHECK(cspmwm_analysis_lines(analysis)->count == (size_t)rod);
        if (rod) check_screw(cspmwm_analysis_lines(analysis));
        for (size_t k = 0; k < LENGTH(grids); k++) divide(&system, grids[k], analysis);
        cspmwm_analysis_free(analysis);
        cspmwm_defects_free(&whole);
    }
    cspmwm_workspace_free(workspace);
    return 0;
}
