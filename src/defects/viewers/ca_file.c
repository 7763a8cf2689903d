/* Writes lines in version 6 of the Crystal Analysis format, which OVITO reads. */
#include "defects/results/analysis.h"
#include "structures/symmetry.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

static void print_vector(FILE *file, const char *label, const double v[3]) {
    fprintf(file, "%s%.15g %.15g %.15g\n", label, v[0], v[1], v[2]);
}

static void print_family(FILE *file, int number, const mwm_family *family) {
    fprintf(file, "BURGERS_VECTOR_FAMILY ID %d\n%s", number, family->indices);
    if (number) fprintf(file, " (%s)", cspmwm_family_name(family->family));
    print_vector(file, "\n", family->example);
    fprintf(file, "%s\n", family->color);
}

/* Of a learned structure the file needs only the families, which are none. */
static mwm_definition definition_of(int phase) {
    static const mwm_learned_cell any = {1, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .site_count = 1};
    return phase < CSPMWM_PHASES ? *mwm_built_in((cspmwm_crystal)phase) : mwm_definition_of(&any);
}

static int phase_of(const mwm_output *all, size_t line) {
    return (int)mwm_entry(mwm_column_of(all, MWM_LINES, "phase"), line);
}

/* The file numbers them from 1. */
static int type_of(unsigned phases, int phase) {
    return 1 + __builtin_popcount(phases & ((1U << phase) - 1));
}

static void print_structure(FILE *file, int type, int phase) {
    const mwm_family *families = definition_of(phase).families;
    int named = 0;
    while (families[named].family != CSPMWM_FAMILY_OTHER) named++;
    char learned[24];
    (void)snprintf(learned, sizeof learned, "phase_%d", phase);
    const char *name = phase < CSPMWM_PHASES ? cspmwm_crystal_name((cspmwm_crystal)phase) : learned;
    fprintf(file, "STRUCTURE_TYPE %d\nNAME %s\nFULL_NAME %s\n", type, name, name);
    fprintf(file, "COLOR 0.4 1 0.4\nTYPE LATTICE\nBURGERS_VECTOR_FAMILIES %d\n", named + 1);
    for (int k = 0; k <= named; k++) print_family(file, k, &families[k ? k - 1 : named]);
    fputs("END_STRUCTURE_TYPE\n", file);
}

/* Returns a bit for each. */
static unsigned print_structures(FILE *file, const mwm_output *all) {
    unsigned phases = 1U << all->commonest;
    for (size_t line = 0; line < all->tables[MWM_LINES].rows; line++)
        phases |= 1U << phase_of(all, line);
    fprintf(file, "STRUCTURE_TYPES %d\n", __builtin_popcount(phases));
    for (unsigned left = phases; left; left &= left - 1)
        print_structure(file, type_of(phases, __builtin_ctz(left)), __builtin_ctz(left));
    return phases;
}

static void print_cell(FILE *file, const mwm_output *all) {
    print_vector(file, "SIMULATION_CELL_ORIGIN ", all->corner);
    fputs("SIMULATION_CELL_MATRIX\n", file);
    for (int d = 0; d < 3; d++)
        print_vector(file, "",
                     (const double[3]){all->cell[0][d], all->cell[1][d], all->cell[2][d]});
    fprintf(file, "PBC_FLAGS %d %d %d\n", all->periodic[0], all->periodic[1], all->periodic[2]);
}

typedef struct {
    double burgers[3], axes[3][3];
} on_lattice;

/* Whether two vectors have the same components, but for their order and signs. */
static bool are_alike_in_cube(const double a[3], const double b[3]) {
    double sums[3] = {0};
    for (int d = 0; d < 3; d++)
        for (int power = 0; power < 3; power++)
            sums[power] += pow(fabs(a[d]), power + 1) - pow(fabs(b[d]), power + 1);
    return mwm_are_same(sums, (const double[3]){0});
}

/* A reader tells families apart by cubic symmetry, so the axes are renamed until b is like its
 * family's example by that. */
static on_lattice as_written(const mwm_output *all, const mwm_rotations *symmetries, size_t k) {
    const mwm_column *burgers = mwm_column_of(all, MWM_LINES, "lattice_bx"),
                     *axes = mwm_column_of(all, MWM_LINES, "axes_xx");
    on_lattice line;
    for (int d = 0; d < 3; d++) line.burgers[d] = mwm_entry(burgers + d, k);
    for (int m = 0; m < 9; m++) line.axes[m / 3][m % 3] = mwm_entry(axes + m, k);
    const int phase = phase_of(all, k);
    if (phase >= CSPMWM_PHASES) return line;
    const mwm_rotations *symmetry = &symmetries[phase];
    const double *example =
        mwm_family_of(mwm_built_in((cspmwm_crystal)phase), symmetry, line.burgers)->example;
    for (int m = 0; m < symmetry->count; m++) {
        on_lattice renamed;
        mwm_turn(symmetry->all[m], line.burgers, renamed.burgers);
        for (int d = 0; d < 3; d++) mwm_turn(symmetry->all[m], line.axes[d], renamed.axes[d]);
        if (are_alike_in_cube(renamed.burgers, example)) return renamed;
    }
    return line;
}

/* The format calls a piece of crystal a cluster. Each line gets its own, which must not be empty.
 */
static void print_lines(FILE *file, const mwm_output *all, unsigned phases) {
    const size_t count = all->tables[MWM_LINES].rows, vertices = all->tables[MWM_VERTICES].rows;
    mwm_rotations symmetries[CSPMWM_PHASES];
    for (cspmwm_crystal crystal = CSPMWM_FCC; crystal <= CSPMWM_WURTZITE; crystal++)
        if (phases >> crystal & 1) mwm_find_symmetry(mwm_built_in(crystal), &symmetries[crystal]);
    fprintf(file, "CLUSTERS %zu\n", count);
    for (size_t k = 0; k < count; k++) {
        fprintf(file, "CLUSTER %zu\nCLUSTER_STRUCTURE %d\nCLUSTER_ORIENTATION\n", k + 1,
                type_of(phases, phase_of(all, k)));
        const on_lattice line = as_written(all, symmetries, k);
        for (int d = 0; d < 3; d++) print_vector(file, "", line.axes[d]);
        fputs("CLUSTER_COLOR 1 1 1\nCLUSTER_SIZE 1\nEND_CLUSTER\n", file);
    }
    fprintf(file, "CLUSTER_TRANSITIONS 0\nDISLOCATIONS %zu\n", count);
    const mwm_column *ids = mwm_column_of(all, MWM_VERTICES, "line"),
                     *x = mwm_column_of(all, MWM_VERTICES, "x");
    for (size_t k = 0, next = 0, end = 0; k < count; k++) {
        const on_lattice line = as_written(all, symmetries, k);
        while (end < vertices && mwm_entry(ids, end) == (double)k + 1) end++;
        fprintf(file, "%zu\n", k);
        print_vector(file, "", line.burgers);
        fprintf(file, "%zu\n%zu\n", k + 1, end - next);
        for (; next < end; next++)
            print_vector(file, "",
                         (const double[3]){mwm_entry(x, next), mwm_entry(x + 1, next),
                                           mwm_entry(x + 2, next)});
    }
}

/* Each end names the next in a ring of those at its node. A line's last end comes first. */
static void print_junctions(FILE *file, const mwm_output *all, size_t *latest) {
    const size_t ends = 2 * all->tables[MWM_LINES].rows;
    const mwm_column *nodes[2] = {mwm_column_of(all, MWM_LINES, "last_node"),
                                  mwm_column_of(all, MWM_LINES, "first_node")};
    for (size_t end = 0; end < ends; end++)
        latest[(size_t)mwm_entry(nodes[end % 2], end / 2)] = end;
    fputs("DISLOCATION_JUNCTIONS\n", file);
    for (size_t end = 0; end < ends; end++) {
        size_t *before = &latest[(size_t)mwm_entry(nodes[end % 2], end / 2)];
        fprintf(file, "%d %zu\n", *before % 2 == 0, *before / 2);
        *before = end;
    }
}

cspmwm_status mwm_write_lines(const mwm_output *all, const char *path) {
    size_t *latest = calloc(2 * all->tables[MWM_LINES].rows + 1, sizeof *latest);
    if (!latest) return CSPMWM_ERROR_MEMORY;
    FILE *file = fopen(path, "w");
    bool written = file != NULL;
    if (file) {
        const double step = mwm_total(all, "step");
        fputs("CA_FILE_VERSION 6\nCA_LIB_VERSION 0.0.0\n", file);
        if (step >= 0) fprintf(file, "METADATA SIMULATION_TIMESTEP %.0f\n", step);
        const unsigned phases = print_structures(file, all);
        print_cell(file, all);
        print_lines(file, all, phases);
        print_junctions(file, all, latest);
        written = !ferror(file);
        written &= fclose(file) == 0;
    }
    const int cause = errno;
    free(latest);
    errno = cause;
    return written ? CSPMWM_OK : CSPMWM_ERROR_FILE;
}

cspmwm_status cspmwm_write_lines(const cspmwm_analysis *analysis, const char *path) {
    return analysis && path ? mwm_write_lines(&analysis->output, path) : CSPMWM_ERROR_NULL;
}
