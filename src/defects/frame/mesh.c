/* A mesh over all space that depends only on the cell and d. */
#include "mesh.h"

#include <string.h>

mwm_mesh mwm_mesh_of(const mwm_frame *frame, double step) {
    /* Off every plane of symmetry, so that no node is equally near two atoms. */
    static const double askew[3] = {0.13719, 0.29573, 0.41131};
    mwm_mesh mesh = {0};
    for (int k = 0; k < 3; k++) {
        const double steps = mwm_norm(frame->cell.vector[k]) / (step * frame->spacing);
        const bool wraps = k < frame->cell.periodic && steps < MWM_MESH_EDGE;
        const double parts = wraps ? mwm_max(mwm_round(steps), 1) : steps;
        mesh.periods[k] = wraps ? (int64_t)parts : 0;
        mwm_add_scaled(mesh.steps.row[k], 1 / parts, frame->cell.vector[k]);
        mwm_add_scaled(mesh.inverse.row[k], parts, frame->cell.inverse[k]);
        mwm_add_scaled(mesh.origin, askew[k], mesh.steps.row[k]);
    }
    return mesh;
}

void mwm_mesh_place(const mwm_mesh *mesh, const int64_t node[3], const double within[3],
                    double place[3]) {
    memcpy(place, mesh->origin, sizeof mesh->origin);
    for (int k = 0; k < 3; k++)
        mwm_add_scaled(place, (double)node[k] + within[k], mesh->steps.row[k]);
}
