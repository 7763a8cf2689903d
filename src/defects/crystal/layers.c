/* Tells stacking faults from twins.
 *
 * Both are close-packed layers of the other stacking. In fcc, an hcp layer with another one or two
 * layers away is an intrinsic or an extrinsic fault. One with fcc on both sides, which it mirrors,
 * is a twin. Neighbours in the layer vote, so that vibration neither makes holes in a layer nor
 * invents one. */
#include "layers.h"

/* Places in the hcp shell. */
enum { BASAL = 6, SIDE = 3, SHELL = 12 };

typedef struct {
    const mwm_scene *scene;
    const mwm_local_lattice *locals;
} job;

static bool is(const job *j, uint32_t atom, cspmwm_crystal crystal) {
    return atom != MWM_NO_BOND && j->locals[atom].crystal == crystal;
}

static void normal_of(const job *j, size_t atom, double normal[3]) {
    const mwm_matrix rotation = mwm_rotation_of(&j->locals[atom]);
    mwm_apply(&rotation, (const double[3]){1, 1, 1}, normal);
    for (int d = 0; d < 3; d++) normal[d] *= 0.5773502691896258;
}

static bool is_parallel_hcp(const job *j, uint32_t atom, const double normal[3]) {
    if (!is(j, atom, CSPMWM_HCP)) return false;
    double other[3];
    normal_of(j, atom, other);
    return fabs(mwm_dot(other, normal)) > 0.9;
}

/* In layers. */
static double height(const job *j, size_t from, size_t to, const double normal[3]) {
    double r[3];
    mwm_bond_vector(j->scene, from, to, r);
    return fabs(mwm_dot(r, normal)) / (0.8165 * j->scene->spacing);
}

/* Whether, on either side of an hcp atom, most of the next layer is hcp too. */
static bool touches_layer(const job *j, size_t atom, const double normal[3]) {
    int next[2] = {0};
    for (int k = 0; k < 2 * SIDE; k++)
        next[k / SIDE] += is_parallel_hcp(j, j->locals[atom].bonds[BASAL + k], normal);
    return next[0] >= 2 || next[1] >= 2;
}

/* Whether most of the layer after the next is a lone hcp layer. */
static bool faces_layer(const job *j, size_t atom, const double normal[3], const uint32_t *side) {
    int after = 0, seen = 0;
    for (int k = 0; k < SIDE; k++)
        for (int m = 0; m < SHELL && is(j, side[k], CSPMWM_FCC); m++) {
            const uint32_t beyond = j->locals[side[k]].bonds[m];
            if (height(j, atom, beyond, normal) < 1.5) continue;
            seen++;
            after += is_parallel_hcp(j, beyond, normal) && !j->locals[beyond].touches;
        }
    return seen > SIDE && 2 * after > seen;
}

/* Whether an hcp atom has a bond into fcc on each side. The two are then mirror images. */
static bool mirrors(const job *j, const mwm_local_lattice *local) {
    bool crystal[2] = {false, false};
    for (int k = 0; k < 2 * SIDE; k++)
        crystal[k / SIDE] |=
            (local->walkable >> (BASAL + k) & 1) && is(j, local->bonds[BASAL + k], CSPMWM_FCC);
    return crystal[0] && crystal[1];
}

static cspmwm_status find_touching(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    for (size_t atom = begin; atom < end; atom++) {
        if (j->locals[atom].crystal != CSPMWM_HCP) continue;
        double normal[3];
        normal_of(j, atom, normal);
        j->scene->locals[atom].touches = touches_layer(j, atom, normal);
    }
    return CSPMWM_OK;
}

static uint8_t partner_of(const job *j, size_t atom) {
    const mwm_local_lattice *local = &j->locals[atom];
    if (local->touches) return MWM_TOUCHING;
    double normal[3];
    normal_of(j, atom, normal);
    if (faces_layer(j, atom, normal, local->bonds + BASAL) ||
        faces_layer(j, atom, normal, local->bonds + BASAL + SIDE))
        return MWM_FACING;
    return mirrors(j, local) ? MWM_MIRRORING : MWM_LONE;
}

static cspmwm_status find_partners(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job *j = context;
    for (size_t atom = begin; atom < end; atom++)
        if (j->locals[atom].crystal == CSPMWM_HCP)
            j->scene->locals[atom].partner = partner_of(j, atom);
    return CSPMWM_OK;
}

void mwm_pair_layers(const mwm_scene *scene) {
    if (scene->crystal != CSPMWM_FCC) return;
    job j = {scene, scene->locals};
    mwm_parallel(scene->threads, mwm_bonded(scene)->count, MWM_PIECE, find_touching, &j);
    mwm_parallel(scene->threads, mwm_bonded(scene)->count, MWM_PIECE, find_partners, &j);
}

/* Counts the hcp neighbours in whose own layer the atom lies, in all and by their partner. */
static int poll_layer(const job *j, size_t atom, int *votes) {
    int count = 0;
    for (int k = -1; k < SHELL; k++) {
        const uint32_t voter = k < 0 ? (uint32_t)atom : j->locals[atom].bonds[k];
        if (!is(j, voter, CSPMWM_HCP)) continue;
        double normal[3];
        normal_of(j, voter, normal);
        if (height(j, voter, atom, normal) > 0.4) continue;
        count++;
        votes[j->locals[voter].partner]++;
    }
    return count;
}

static bool in_fcc_layer(const job *j, size_t atom) {
    int count = 0;
    for (int k = 0; k < SHELL; k++) count += is(j, j->locals[atom].bonds[k], CSPMWM_FCC);
    return count >= (is(j, (uint32_t)atom, CSPMWM_FCC) ? 2 : 6) &&
           !is(j, (uint32_t)atom, CSPMWM_HCP);
}

cspmwm_kind mwm_layer_kind(const mwm_scene *scene, const mwm_local_lattice *locals, size_t atom) {
    const job j = {scene, locals};
    if (mwm_is_hexagonal(scene->crystal))
        return in_fcc_layer(&j, atom) ? CSPMWM_KIND_STACKING_FAULT : CSPMWM_KIND_OTHER;
    if (scene->crystal == CSPMWM_BCC || locals[atom].crystal == CSPMWM_FCC)
        return CSPMWM_KIND_OTHER;
    int votes[MWM_MIRRORING + 1] = {0};
    const int voters = poll_layer(&j, atom, votes);
    if (voters < (locals[atom].crystal == CSPMWM_HCP ? 4 : 7)) return CSPMWM_KIND_OTHER;
    const bool twin = votes[MWM_MIRRORING] > votes[MWM_TOUCHING] + votes[MWM_FACING];
    return twin ? CSPMWM_KIND_TWIN : CSPMWM_KIND_STACKING_FAULT;
}
