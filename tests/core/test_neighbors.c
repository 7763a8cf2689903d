/* The search on every instruction set, against a look at every atom and image. */
#include "check.h"

#include "neighbors/search.h"

enum { ATOMS = 150, N = 12, REACH = 3 };

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The sorted squared distances within the cutoff, which REACH cells must cover. */
static size_t brute_force(const cspmwm_system *s, size_t atom, double cutoff, double *squares) {
    size_t count = 0;
    int side = 2 * REACH + 1;
    for (int image = 0; image < side * side * side; image++) {
        int shift[3] = {image % side - REACH, image / side % side - REACH,
                        image / side / side - REACH};
        bool exists = true, home = true;
        for (int k = 0; k < 3; k++) {
            exists &= s->periodic[k] || shift[k] == 0;
            home &= shift[k] == 0;
        }
        for (size_t other = 0; exists && other < s->count; other++) {
            if ((home && other == atom) || (s->roles && !(s->roles[other] & CSPMWM_NEIGHBOR)))
                continue;
            double r[3];
            for (size_t d = 0; d < 3; d++)
                r[d] = s->positions[3 * other + d] - s->positions[3 * atom + d] +
                       shift[0] * s->cell[d] + shift[1] * s->cell[3 + d] +
                       shift[2] * s->cell[6 + d];
            if (square(r) < cutoff * cutoff) squares[count++] = square(r);
        }
    }
    qsort(squares, count, sizeof *squares, ascending);
    return count;
}

static void check_search(cspmwm_workspace *workspace, const cspmwm_system *system, double cutoff) {
    static int64_t indices[ATOMS][N];
    static double vectors[ATOMS][N][3], squares[ATOMS * 343];
    cspmwm_options options = cspmwm_default_options();
    options.cutoff = cutoff;
    cspmwm_pairs pairs;
    CHECK_OK(cspmwm_nearest(workspace, &options, system, indices[0], vectors[0][0]));
    CHECK_OK(cspmwm_pairs_within(workspace, &options, system, &pairs));

    size_t total = 0;
    for (size_t atom = 0; atom < system->count; atom++) {
        if (system->roles && !(system->roles[atom] & CSPMWM_CENTER)) continue;
        size_t count = brute_force(system, atom, cutoff, squares);
        for (size_t k = 0; k < N; k++)
            CHECK(k < count ? fabs(square(vectors[atom][k]) - squares[k]) <= 1e-11 * squares[k]
                            : indices[atom][k] == -1);
        for (size_t k = 0; k < count; k++, total++)
            CHECK(total < pairs.count && pairs.first[total] == (int64_t)atom);
    }
    CHECK(total == pairs.count);
    cspmwm_pairs_free(&pairs);
}

static void test_cells_and_roles(cspmwm_workspace *workspace) {
    static const size_t counts[] = {0, 1, 2, 7, 8, 9, 13, 17, 40, ATOMS};
    static const double cell[9] = {1, 0, 0, 0.3, 1.1, 0, -0.2, 0.1, -0.9};
    double positions[3 * ATOMS];
    uint8_t roles[ATOMS];
    for (uint64_t seed = 0; seed < 40; seed++) {
        fill_uniform(positions, LENGTH(positions), 0, 0.9, seed);
        for (size_t k = 0; k < ATOMS; k++) roles[k] = (uint8_t)((k + seed) % 4);
        cspmwm_system system = {
            counts[seed % LENGTH(counts)], positions, cell, {seed & 1, seed & 2, seed & 4},
            seed % 3 ? NULL : roles,       NULL};
        check_search(workspace, &system, seed % 7 < 3 ? 0.3 : 1.2);
    }
}

static void test_far_apart_clumps(cspmwm_workspace *workspace) {
    double positions[3 * ATOMS];
    fill_uniform(positions, LENGTH(positions), 0, 1, 5);
    for (size_t k = 0; k < ATOMS; k += 3) positions[3 * k + k % 2] += 1e7;
    positions[4] = -1e30;
    cspmwm_system system = {.count = ATOMS, .positions = positions, .cell = (double[9]){0}};
    check_search(workspace, &system, 0.4);
    check_search(workspace, &system, 1e9);
}

/* A list that is complete only nearby must give what the bins give. */
static void test_short_list_falls_back(cspmwm_workspace *workspace) {
    static int candidates[ATOMS][ATOMS];
    double positions[ATOMS][3], from_bins[ATOMS], from_list[ATOMS];
    int counts[ATOMS] = {0};
    const int *rows[ATOMS];
    fill_uniform(&positions[0][0], LENGTH(positions) * 3, 0, 1, 9);
    for (int i = 0; i < ATOMS; i++) {
        rows[i] = candidates[i];
        for (int j = 0; j < ATOMS; j++) {
            const double *a = positions[i], *b = positions[j];
            if (i != j && square((double[]){a[0] - b[0], a[1] - b[1], a[2] - b[2]}) < 0.3 * 0.3)
                candidates[i][counts[i]++] = j | 1 << 30;
        }
    }
    cspmwm_options options = cspmwm_default_options();
    cspmwm_system system = {.count = ATOMS, .positions = &positions[0][0]};
    CHECK_OK(cspmwm_centrosymmetry(workspace, &options, &system,
                                   &(cspmwm_results){.values = from_bins}));
    system.list = &(cspmwm_list){counts, rows, 0xffff, 0.3};
    CHECK_OK(cspmwm_centrosymmetry(workspace, &options, &system,
                                   &(cspmwm_results){.values = from_list}));
    for (int i = 0; i < ATOMS; i++) CHECK(fabs(from_list[i] - from_bins[i]) < 1e-13);
}

static void test_bcc_in_metres(cspmwm_workspace *workspace) {
    const double a = 2.87e-10, positions[] = {0, 0, 0, a / 2, a / 2, a / 2};
    cspmwm_system system = {2,         positions, (double[]){a, 0, 0, 0, a, 0, 0, 0, a},
                            {1, 1, 1}, NULL,      NULL};
    cspmwm_options options = cspmwm_default_options();
    for (options.n = 8; options.n <= 14; options.n += 2) {
        double values[2], mean_square[2], spacing[2];
        cspmwm_results results = {.values = values, .mean_square = mean_square, .spacing = spacing};
        CHECK_OK(cspmwm_centrosymmetry(workspace, &options, &system, &results));
        CHECK(results.tied_count == (options.n == 8 || options.n == 14 ? 0 : 2));
        CHECK(fabs(results.reach / a - (options.n == 8 ? sqrt(0.75) : 1)) < 1e-14);
        for (int i = 0; i < 2; i++) {
            CHECK(values[i] < 1e-24 * a * a);
            CHECK(fabs(mean_square[i] / (a * a) - (options.n - 2.0) / options.n) < 1e-14);
            CHECK(fabs(spacing[i] / a - sqrt(0.75)) < 1e-14);
        }
    }
}

/* An unrelaxed vacancy in fcc, far from the origin, with positions rounded to float. */
static void test_rounded_positions_keep_their_ties(cspmwm_workspace *workspace) {
    enum { SIDE = 8, SITES = SIDE * SIDE * SIDE / 2 - 1 };
    const double half = 1.8075, cell[9] = {SIDE * half, 0, 0, 0, SIDE * half, 0, 0, 0, SIDE * half};
    double rounded[SITES][3], values[SITES];
    for (int site = 1, k = 0; site < SIDE * SIDE * SIDE; site++) {
        const int at[3] = {site % SIDE, site / SIDE % SIDE, site / SIDE / SIDE};
        if ((at[0] + at[1] + at[2]) % 2) continue;
        for (int d = 0; d < 3; d++) rounded[k][d] = (float)(100.1 * d + half * at[d]);
        k++;
    }
    const cspmwm_system system = {SITES, &rounded[0][0], cell, {true, true, true}, NULL, NULL};
    const cspmwm_options options = cspmwm_default_options();
    double sums[2] = {0};
    for (int told = 1; told >= 0; told--) {
        CHECK_OK(cspmwm_workspace_set_rounding(workspace, told * 250 * 0x1p-23));
        CHECK_OK(cspmwm_centrosymmetry(workspace, &options, &system,
                                       &(cspmwm_results){.values = values}));
        for (int k = 0; k < SITES; k++) sums[told] += values[k] / (2 * half * half);
    }
    CHECK(fabs(sums[1] - 12) < 1e-3 && sums[0] > 13);
    CHECK(cspmwm_workspace_set_rounding(workspace, -1) == CSPMWM_ERROR_DISTANCE);
}

static cspmwm_status ignore_shell(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)context, (void)thread, (void)block, (void)atom;
    return CSPMWM_OK;
}

static cspmwm_status ignore_shells(void *context, int thread, const mwm_shells *shells) {
    (void)context, (void)thread, (void)shells;
    return CSPMWM_OK;
}

/* Values would be right without patches, so only this shows that they are at work. */
static void test_patches_settle_a_warm_crystal(void) {
    enum { CELLS = 12, COUNT = 2 * CELLS * CELLS * CELLS };
    static double x[COUNT][3];
    fill_uniform(x[0], 3 * (size_t)COUNT, -0.025, 0.025, 3);
    for (int k = 0; k < COUNT; k++)
        for (int d = 0, cell = k / 2; d < 3; d++, cell /= CELLS)
            x[k][d] += cell % CELLS + 0.5 * (k % 2);
    const double cell[9] = {CELLS, 0, 0, 0, CELLS, 0, 0, 0, CELLS};
    const cspmwm_system system = {COUNT, x[0], cell, {true, true, true}, NULL, NULL};
    mwm_search search;
    mwm_search_start(&search, MWM_PORTABLE);
    for (size_t n = 8; n <= 14; n += 6) {
        CHECK_OK(mwm_search_run(
            &search, &(mwm_query){&system, n, INFINITY, 1, ignore_shell, NULL, ignore_shells}));
        CHECK(search.tally.settled > 0.95 * COUNT);
    }
    mwm_search_release(&search);
}

int main(void) {
    test_patches_settle_a_warm_crystal();
    for_each_isa(test_rounded_positions_keep_their_ties);
    for_each_isa(test_cells_and_roles);
    for_each_isa(test_far_apart_clumps);
    for_each_isa(test_short_list_falls_back);
    for_each_isa(test_bcc_in_metres);
    return 0;
}
