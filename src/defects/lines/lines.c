/* Finds the dislocations. Each process finds the crossings near its own atoms. Those are shared,
 * and every process joins them into the same lines. */
#include "lines.h"

#include "burgers.h"
#include "cores.h"
#include "defects/clusters/flags.h"
#include "tidy.h"

#include <stdlib.h>

/* A screw in bcc can leave every bond open, so a flag counts too, except in a fault. */
static bool is_damaged(const mwm_scene *scene, size_t atom, bool flagged) {
    const mwm_local_lattice *local = &scene->locals[atom];
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    const bool in_gas = local->bonds[0] == MWM_NO_BOND;
    return !in_gas && (local->open < shell->size || (flagged && local->crystal == shell->crystal));
}

static cspmwm_status mark_points(const mwm_scene *scene, const mwm_atoms *atoms,
                                 const uint8_t *kinds, uint8_t *marks) {
    for (size_t atom = 0; atom < scene->owned; atom++) {
        marks[atom] = kinds[atom];
        if (mwm_is_center(atoms, atom))
            marks[atom] |=
                MWM_IN_GROUP | (is_damaged(scene, atom, kinds[atom] != 0) ? MWM_DAMAGED_ATOM : 0);
    }
    return mwm_halo_forward(&scene->halo, marks, 1);
}

static cspmwm_status share_crossings(const mwm_processes *processes, mwm_array *crossings) {
    mwm_crossing *own = crossings->memory.data;
    for (size_t k = 0; k < crossings->count; k++) own[k].rank = processes->rank;
    return mwm_share(processes, crossings, sizeof *own);
}

static void hand_over(mwm_curves *curves, cspmwm_lines *lines) {
    lines->count = curves->lines.count;
    lines->lines = mwm_take(&curves->lines);
    lines->point_count = curves->points.count;
    lines->points = mwm_take(&curves->points);
}

cspmwm_status mwm_find_lines(const mwm_division *division, const mwm_scene *scene,
                             const mwm_atoms *atoms, mwm_output *output, uint32_t *line_of) {
    uint8_t *marks = malloc(scene->system.count + 1);
    if (!marks) return CSPMWM_ERROR_MEMORY;
    const mwm_mesh mesh = mwm_mesh_of(scene);
    mwm_array crossings = {0};
    mwm_network network = {0};
    mwm_curves curves = {0};
    cspmwm_status status = mark_points(scene, atoms, output->defects.kinds, marks);
    if (!status) status = mwm_find_crossings(&mesh, scene, marks, &crossings);
    if (!status) status = share_crossings(&division->processes, &crossings);
    if (!status) status = mwm_network_build(&network, &mesh, scene->spacing, &crossings);
    if (!status) status = mwm_tidy_network(&network, &scene->cell);
    if (!status) status = mwm_draw_curves(&curves, &network, division);
    if (!status) status = mwm_name_lines(&curves, &network, scene);
    if (!status && curves.lines.count)
        status = mwm_share_out_lines(scene, marks, &network, &curves, &output->defects, line_of);
    if (!status) hand_over(&curves, &output->lines);
    mwm_curves_release(&curves);
    mwm_network_release(&network);
    mwm_clear(&crossings);
    free(marks);
    return status;
}
