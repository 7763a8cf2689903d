/* Writes point defects in the extended XYZ format, which OVITO and ASE read as particles. */
#include "defects/results/analysis.h"

#include <stdio.h>

static void print_header(FILE *file, size_t count, const mwm_output *box) {
    fprintf(file, "%zu\nLattice=\"", count);
    for (int k = 0; k < 9; k++) fprintf(file, "%s%.15g", k ? " " : "", box->cell[k / 3][k % 3]);
    fprintf(file, "\" Origin=\"%.15g %.15g %.15g\" pbc=\"%c %c %c\"", box->corner[0],
            box->corner[1], box->corner[2], "FT"[box->periodic[0]], "FT"[box->periodic[1]],
            "FT"[box->periodic[2]]);
    const double step = mwm_total(box, "step");
    if (step >= 0) fprintf(file, " Timestep=%.0f", step);
    /* ASE takes only chemical symbols under the name "species". */
    fputs(" Properties=type:S:1:pos:R:3:color:R:3\n", file);
}

cspmwm_status mwm_write_points(const mwm_output *output, const char *path) {
    FILE *file = fopen(path, "w");
    if (!file) return CSPMWM_ERROR_FILE;
    const size_t count = output->tables[MWM_POINTS].rows;
    const mwm_column *signs = mwm_column_of(output, MWM_POINTS, "sign"),
                     *x = mwm_column_of(output, MWM_POINTS, "x");
    print_header(file, count, output);
    /* A reader colours types in the order that it meets them, which would differ between frames. */
    for (size_t k = 0; k < count; k++) {
        const bool empty = mwm_entry(signs, k) < 0;
        fprintf(file, "%s %.15g %.15g %.15g %s\n", empty ? "vacancy" : "interstitial",
                mwm_entry(x, k), mwm_entry(x + 1, k), mwm_entry(x + 2, k),
                empty ? "0.2 0.4 1" : "1 0.3 0.2");
    }
    const bool written = !ferror(file);
    return fclose(file) == 0 && written ? CSPMWM_OK : CSPMWM_ERROR_FILE;
}

cspmwm_status cspmwm_write_points(const cspmwm_analysis *analysis, const char *path) {
    return analysis && path ? mwm_write_points(&analysis->output, path) : CSPMWM_ERROR_NULL;
}
