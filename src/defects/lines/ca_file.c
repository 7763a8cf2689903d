/* Writes lines in version 6 of the Crystal Analysis format, which OVITO reads. */
#include "families.h"

#include "csp/crystal.h"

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

static void print_crystal(FILE *file, cspmwm_crystal crystal) {
    const mwm_family *families = mwm_families_of(crystal);
    int named = 0;
    while (families[named].family != CSPMWM_FAMILY_OTHER) named++;
    const char *name = cspmwm_crystal_name(crystal);
    fprintf(file, "STRUCTURE_TYPES 1\nSTRUCTURE_TYPE 1\nNAME %s\nFULL_NAME %s\n", name, name);
    fprintf(file, "COLOR 0.4 1 0.4\nTYPE LATTICE\nBURGERS_VECTOR_FAMILIES %d\n", named + 1);
    for (int k = 0; k <= named; k++) print_family(file, k, &families[k ? k - 1 : named]);
    fputs("END_STRUCTURE_TYPE\n", file);
}

static void print_cell(FILE *file, const cspmwm_lines *all) {
    print_vector(file, "SIMULATION_CELL_ORIGIN ", all->corner);
    fputs("SIMULATION_CELL_MATRIX\n", file);
    for (int d = 0; d < 3; d++)
        print_vector(file, "",
                     (const double[3]){all->cell[0][d], all->cell[1][d], all->cell[2][d]});
    fprintf(file, "PBC_FLAGS %d %d %d\n", all->periodic[0], all->periodic[1], all->periodic[2]);
}

static void turn_about_c(double v[3]) {
    const double x = v[0], y = v[1], sine = 0.8660254037844386;
    v[0] = 0.5 * x - sine * y;
    v[1] = sine * x + 0.5 * y;
}

/* A reader tells families apart by cubic symmetry, so in hcp the axes are renamed until b lies
 * along x or y, as its family's example does. */
static cspmwm_line as_written(const cspmwm_lines *all, size_t k) {
    cspmwm_line line = all->lines[k];
    const double *b = line.lattice_burgers;
    for (int turn = 0; mwm_is_hexagonal(all->crystal) && turn < 3 && fabs(b[0] * b[1]) > 1e-6;
         turn++) {
        turn_about_c(line.lattice_burgers);
        for (int d = 0; d < 3; d++) turn_about_c(line.axes[d]);
    }
    return line;
}

/* The format calls a piece of crystal a cluster. Each line gets its own, which must not be empty.
 */
static void print_lines(FILE *file, const cspmwm_lines *all) {
    fprintf(file, "CLUSTERS %zu\n", all->count);
    for (size_t k = 0; k < all->count; k++) {
        fprintf(file, "CLUSTER %zu\nCLUSTER_STRUCTURE 1\nCLUSTER_ORIENTATION\n", k + 1);
        const cspmwm_line line = as_written(all, k);
        for (int d = 0; d < 3; d++) print_vector(file, "", line.axes[d]);
        fputs("CLUSTER_COLOR 1 1 1\nCLUSTER_SIZE 1\nEND_CLUSTER\n", file);
    }
    fprintf(file, "CLUSTER_TRANSITIONS 0\nDISLOCATIONS %zu\n", all->count);
    for (size_t k = 0; k < all->count; k++) {
        const cspmwm_line line = as_written(all, k);
        fprintf(file, "%zu\n", k);
        print_vector(file, "", line.lattice_burgers);
        fprintf(file, "%zu\n%zu\n", k + 1, line.count);
        for (size_t m = 0; m < line.count; m++)
            print_vector(file, "", all->points + 3 * (line.first + m));
    }
}

/* Each end names the next in a ring of those at its node. A line's last end comes first. */
static void print_junctions(FILE *file, const cspmwm_lines *all, size_t *latest) {
    for (size_t end = 0; end < 2 * all->count; end++)
        latest[all->lines[end / 2].ends[1 - end % 2]] = end;
    fputs("DISLOCATION_JUNCTIONS\n", file);
    for (size_t end = 0; end < 2 * all->count; end++) {
        size_t *before = &latest[all->lines[end / 2].ends[1 - end % 2]];
        fprintf(file, "%d %zu\n", *before % 2 == 0, *before / 2);
        *before = end;
    }
}

static bool are_sound(const cspmwm_lines *all) {
    bool sound = true;
    for (size_t k = 0; k < all->count; k++) {
        const cspmwm_line *line = &all->lines[k];
        sound &= line->first <= all->point_count && line->count <= all->point_count - line->first &&
                 (uint64_t)line->ends[0] < 2 * all->count &&
                 (uint64_t)line->ends[1] < 2 * all->count;
    }
    return sound;
}

cspmwm_status cspmwm_write_lines(const cspmwm_lines *all, const char *path) {
    if (!all || !path || (all->count && !(all->lines && all->points))) return CSPMWM_ERROR_NULL;
    if (!*cspmwm_crystal_name(all->crystal)) return CSPMWM_ERROR_CRYSTAL;
    if (!are_sound(all)) return CSPMWM_ERROR_INDEX;
    size_t *latest = calloc(2 * all->count + 1, sizeof *latest);
    if (!latest) return CSPMWM_ERROR_MEMORY;
    FILE *file = fopen(path, "w");
    bool written = file != NULL;
    if (file) {
        fputs("CA_FILE_VERSION 6\nCA_LIB_VERSION 0.0.0\n", file);
        if (all->step >= 0)
            fprintf(file, "METADATA SIMULATION_TIMESTEP %lld\n", (long long)all->step);
        print_crystal(file, all->crystal);
        print_cell(file, all);
        print_lines(file, all);
        print_junctions(file, all, latest);
        written = !ferror(file);
        written &= fclose(file) == 0;
    }
    const int cause = errno;
    free(latest);
    errno = cause;
    return written ? CSPMWM_OK : CSPMWM_ERROR_FILE;
}
