/* Tells whether an atom faces empty space: whether a ball that is too large for a vacancy or two
 * fits on the side where it lacks neighbours. */
#include "surface.h"

/* In units of d. The further probe is for atoms in grooves, and in the second layer. */
#define PROBE 1.12
#define NEAR_PROBE 1.2
#define FAR_PROBE 1.8
#define SIDE_REACH 1.9
/* Unit vectors to the shell add up to less than this unless several are missing on one side. */
#define LOPSIDED 0.45

static void point_away(const double *from, const double *other, double away[3]) {
    double r[3];
    mwm_subtract(from, other, r);
    mwm_make_unit(r);
    for (int d = 0; d < 3; d++) away[d] += r[d];
}

cspmwm_status mwm_faces_space(const mwm_scene *scene, const mwm_local_lattice *local, size_t atom,
                              mwm_array *hits, bool *faces) {
    const double *x = mwm_position(scene, atom), spacing = scene->spacing;
    double away[3] = {0};
    *faces = false;
    if (local->bonds[0] != MWM_NO_BOND) {
        for (int k = 0; k < mwm_shell_of(scene->crystal)->size; k++)
            point_away(x, mwm_position(scene, local->bonds[k]), away);
        if (mwm_norm(away) < LOPSIDED) return CSPMWM_OK;
    }
    if (!mwm_ball(&scene->balls, x, SIDE_REACH * spacing, hits)) return CSPMWM_ERROR_MEMORY;
    away[0] = away[1] = away[2] = 0;
    for (size_t k = 0; k < hits->count; k++)
        point_away(x, mwm_position(scene, ((const mwm_hit *)hits->memory.data)[k].point), away);
    /* A lone atom, a chain or a sheet has space on two sides. */
    *faces = local->bonds[0] == MWM_NO_BOND && mwm_norm(away) < LOPSIDED;
    if (*faces || mwm_norm(away) < 2 * LOPSIDED) return CSPMWM_OK;

    mwm_make_unit(away);
    for (int far = 1; far >= 0 && !*faces; far--) {
        double probe[3];
        for (int d = 0; d < 3; d++)
            probe[d] = x[d] + (far ? FAR_PROBE : NEAR_PROBE) * spacing * away[d];
        *faces = mwm_ball_is_empty(&scene->balls, probe, PROBE * spacing);
    }
    return CSPMWM_OK;
}
