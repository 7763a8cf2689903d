/* Tells whether an atom faces empty space: whether a ball that is too large for a vacancy or two
 * fits on the side where it lacks neighbours. */
#include "surface.h"

/* In units of d. The further probe is for atoms in grooves, and in the second layer. */
#define PROBE 1.12
#define NEAR_PROBE 1.2
#define FAR_PROBE 1.8
/* Unit vectors to the shell add up to less than this unless several are missing on one side. */
#define LOPSIDED 0.45

static void point_away(const double r[3], double square, double away[3]) {
    const double shrink = square > 0 ? 1 / sqrt(square) : 0;
    for (int d = 0; d < 3; d++) away[d] -= shrink * r[d];
}

bool mwm_may_face_space(const mwm_scene *scene, size_t atom) {
    const mwm_local_lattice *local = &scene->locals[atom];
    if (local->bonds[0] == MWM_NO_BOND) return true;
    double away[3] = {0}, r[3];
    for (int k = 0; k < mwm_shell_of(scene->crystal)->size; k++) {
        mwm_bond_vector(scene, atom, local->bonds[k], r);
        point_away(r, mwm_dot(r, r), away);
    }
    return mwm_norm(away) >= LOPSIDED;
}

bool mwm_faces_space(const mwm_scene *scene, size_t atom, const mwm_array *around) {
    const double *x = mwm_position(scene, atom), spacing = scene->spacing;
    const mwm_local_lattice *local = &scene->locals[atom];
    double away[3] = {0}, r[3];
    const mwm_hit *hits = around->memory.data;
    for (size_t k = 0; k < around->count; k++) {
        mwm_subtract(mwm_position(scene, hits[k].point), x, r);
        point_away(r, hits[k].square, away);
    }
    /* A lone atom, a chain or a sheet has space on two sides. */
    if (local->bonds[0] == MWM_NO_BOND && mwm_norm(away) < LOPSIDED) return true;
    if (mwm_norm(away) < 2 * LOPSIDED) return false;

    mwm_make_unit(away);
    for (int far = 1; far >= 0; far--) {
        double probe[3];
        for (int d = 0; d < 3; d++)
            probe[d] = x[d] + (far ? FAR_PROBE : NEAR_PROBE) * spacing * away[d];
        if (mwm_ball_is_empty(&scene->balls, probe, PROBE * spacing)) return true;
    }
    return false;
}
