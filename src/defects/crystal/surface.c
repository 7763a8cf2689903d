/* Tells whether an atom faces empty space: whether a ball that is too large for a vacancy or two
 * fits on the side where it lacks neighbours. */
#include "surface.h"

#include "base/simd_triples.h"

/* In units of d. The further probe is for atoms in grooves, and in the second layer. It
 * goes by the shell's longest vector, since in bcc that reaches the surface from deeper down. */
#define SIDE_REACH 1.9 /* the neighbours this near tell on which side the space would lie */
#define PROBE 1.12
#define NEAR_PROBE 1.2
#define FAR_PROBE 1.8
/* Unit vectors to the shell add up to less than this unless several are missing on one side. */
#define LOPSIDED 0.45

/* Unit vectors, rounded so that their sum is the same in any order. */
static triple point_away(triple sum, triple r) {
    const fvec square = square_of(r);
    return minus(sum, triple_if(square > 0, rounded_triple(times(r, 1 / root(square)), 0x1p-16)));
}

static double add_lanes(triple v, double sum[3]) {
    sum[0] = exact_total(v.x);
    sum[1] = exact_total(v.y);
    sum[2] = exact_total(v.z);
    return mwm_norm(sum);
}

static bool is_lopsided(const mwm_scene *scene, size_t atom) {
    const int size = mwm_shell_of(scene->crystal)->size;
    float x[3][MWM_MAX_BONDS] = {{0}}, *const axes[3] = {x[0], x[1], x[2]};
    double r[3];
    for (int k = 0; k < size; k++) {
        mwm_bond_vector(scene, atom, scene->locals[atom].bonds[k], r);
        for (int d = 0; d < 3; d++) x[d][k] = (float)(r[d] * (1 / scene->spacing));
    }
    triple away = {{0}, {0}, {0}};
    for (size_t k = 0; k < (size_t)size; k += WORDS) away = point_away(away, load_triple(axes, k));
    return add_lanes(away, r) >= LOPSIDED;
}

/* The atoms that are already known spare most searches. */
static bool probe_fits(const mwm_scene *scene, size_t atom, const mwm_cloud *around,
                       const double away[3], double distance) {
    const triple middle = times(splat_triple(away), fsplat(distance));
    nvec inside = {0};
    for (size_t k = 0; k < around->count; k += WORDS)
        inside |= square_of(minus(load_triple(around->x, k), middle)) < fsplat(PROBE * PROBE);
    if (true_bits(inside)) return false;
    double probe[3];
    for (int d = 0; d < 3; d++)
        probe[d] = mwm_position(scene, atom)[d] + distance * scene->spacing * away[d];
    return mwm_ball_is_empty(&scene->balls, probe, PROBE * scene->spacing);
}

bool mwm_faces_space(const mwm_scene *scene, size_t atom, const mwm_cloud *around) {
    const bool has_shell = scene->locals[atom].bonds[0] != MWM_NO_BOND;
    triple sum = {{0}, {0}, {0}};
    for (size_t k = 0; k < around->count; k += WORDS)
        sum =
            point_away(sum, triple_if(fload(around->squares + k) < fsplat(SIDE_REACH * SIDE_REACH),
                                      load_triple(around->x, k)));
    double away[3];
    const double lack = add_lanes(sum, away);
    /* A lone atom, a chain or a sheet has space on two sides. */
    if (lack < 2 * LOPSIDED) return !has_shell && lack < LOPSIDED;
    mwm_make_unit(away);
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    double longest = 0;
    for (int k = 0; k < MWM_MAX_SHELL; k++)
        longest = mwm_max(longest, mwm_dot(shell->vectors[k], shell->vectors[k]));
    const double far = FAR_PROBE * sqrt(longest) / shell->spacing;
    return (probe_fits(scene, atom, around, away, far) ||
            probe_fits(scene, atom, around, away, NEAR_PROBE)) &&
           (!has_shell || is_lopsided(scene, atom));
}

bool mwm_check_for_space(const mwm_scene *scene, size_t atom, mwm_cloud *around, bool *faces) {
    *faces = false;
    /* A shell is seldom lopsided, which spares the search. */
    if (scene->locals[atom].bonds[0] != MWM_NO_BOND && !is_lopsided(scene, atom)) return true;
    if (!mwm_ball_cloud(&scene->balls, mwm_position(scene, atom), SIDE_REACH, 0, around))
        return false;
    *faces = mwm_faces_space(scene, atom, around);
    return true;
}
