/* Writes point defects in the extended XYZ format, which OVITO and ASE read as particles. */
#include "cspmwm.h"

#include <stdio.h>

static void print_header(FILE *file, size_t count, const cspmwm_lines *box) {
    fprintf(file, "%zu\nLattice=\"", count);
    for (int k = 0; k < 9; k++) fprintf(file, "%s%.15g", k ? " " : "", box->cell[k / 3][k % 3]);
    fprintf(file, "\" Origin=\"%.15g %.15g %.15g\" pbc=\"%c %c %c\"", box->corner[0],
            box->corner[1], box->corner[2], "FT"[box->periodic[0]], "FT"[box->periodic[1]],
            "FT"[box->periodic[2]]);
    if (box->step >= 0) fprintf(file, " Timestep=%lld", (long long)box->step);
    /* ASE takes only chemical symbols under the name "species". */
    fputs(" Properties=type:S:1:pos:R:3:color:R:3\n", file);
}

cspmwm_status cspmwm_write_points(size_t count, const cspmwm_point_defect *points,
                                  const cspmwm_lines *lines, const char *path) {
    if (!lines || !path || (count && !points)) return CSPMWM_ERROR_NULL;
    FILE *file = fopen(path, "w");
    if (!file) return CSPMWM_ERROR_FILE;
    print_header(file, count, lines);
    /* A reader colours types in the order that it meets them, which would differ between frames. */
    for (size_t k = 0; k < count; k++) {
        const double *x = points[k].position;
        const bool empty = points[k].sign < 0;
        fprintf(file, "%s %.15g %.15g %.15g %s\n", empty ? "vacancy" : "interstitial", x[0], x[1],
                x[2], empty ? "0.2 0.4 1" : "1 0.3 0.2");
    }
    const bool written = !ferror(file);
    return fclose(file) == 0 && written ? CSPMWM_OK : CSPMWM_ERROR_FILE;
}
