/* Tells stacking faults from twins.
 *
 * Both are close-packed layers of the other stacking. In fcc, an hcp layer with another one or two
 * layers away is an intrinsic or an extrinsic fault. One with fcc on both sides, which it mirrors,
 * is a twin. Neighbours in the layer vote, so that vibration neither makes holes in a layer nor
 * invents one. */
#include "layers.h"

/* Places in the hcp shell. */
enum { BASAL = 6, SIDE = 3, SHELL = 12 };

static bool is(const mwm_scene *scene, uint32_t atom, cspmwm_crystal crystal) {
    return atom != MWM_NO_BOND && scene->tags[atom] % MWM_PER_BOND == crystal;
}

/* At the rim of the halo, a point may lack the shell that its tag has. */
static bool is_hcp(const mwm_scene *scene, size_t atom) {
    return is(scene, (uint32_t)atom, CSPMWM_HCP) && scene->locals[atom].crystal == CSPMWM_HCP;
}

static void normal_of(const mwm_scene *scene, size_t atom, double normal[3]) {
    for (int d = 0; d < 3; d++) {
        const int16_t *row = scene->locals[atom].rotation[d];
        normal[d] = (row[0] + row[1] + row[2]) * (0.5773502691896258 * MWM_TURN_UNIT);
    }
}

static bool is_parallel_hcp(const mwm_scene *scene, uint32_t atom, const double normal[3]) {
    if (!is(scene, atom, CSPMWM_HCP)) return false;
    double other[3];
    normal_of(scene, atom, other);
    return fabs(mwm_dot(other, normal)) > 0.9;
}

/* In layers. */
static inline double height(const mwm_scene *scene, size_t from, size_t to,
                            const double normal[3]) {
    double r[3];
    mwm_bond_vector(scene, from, to, r);
    return fabs(mwm_dot(r, normal)) / (0.8165 * scene->spacing);
}

/* Whether, on either side of an hcp atom, most of the next layer is hcp too. */
static bool touches_layer(const mwm_scene *scene, size_t atom, const double normal[3]) {
    int next[2] = {0};
    for (int k = 0; k < 2 * SIDE; k++)
        next[k / SIDE] += is_parallel_hcp(scene, scene->locals[atom].bonds[BASAL + k], normal);
    return next[0] >= 2 || next[1] >= 2;
}

/* A bit for each bond of an fcc atom that leads to the next layer along a direction. */
static unsigned bonds_along(const mwm_local_lattice *local, const double direction[3]) {
    double along[3] = {0};
    for (int d = 0; d < 3; d++)
        for (int k = 0; k < 3; k++) along[k] += direction[d] * local->rotation[d][k];
    static const mwm_shell fcc = MWM_FCC_SHELL;
    unsigned bonds = 0;
#pragma GCC unroll 12
    for (int k = 0; k < SHELL; k++)
        bonds |= (unsigned)(mwm_dot(along, fcc.vectors[k]) > 0.2887 / MWM_TURN_UNIT) << k;
    return bonds;
}

/* Whether most of the layer after the next is a lone hcp layer. The normal points to this side. */
static bool faces_layer(const mwm_scene *scene, const double normal[3], const uint32_t *side) {
    int after = 0, seen = 0;
    for (int k = 0; k < SIDE; k++) {
        const mwm_local_lattice *next = &scene->locals[side[k]];
        if (next->crystal != CSPMWM_FCC) continue;
        for (unsigned left = bonds_along(next, normal); left; left &= left - 1, seen++) {
            const uint32_t beyond = next->bonds[__builtin_ctz(left)];
            after += is_parallel_hcp(scene, beyond, normal) && !scene->locals[beyond].touches;
        }
    }
    return seen > SIDE && 2 * after > seen;
}

/* Whether an hcp atom has a bond into fcc on each side. The two are then mirror images. */
static bool mirrors(const mwm_scene *scene, const mwm_local_lattice *local) {
    bool crystal[2] = {false, false};
    for (int k = 0; k < 2 * SIDE; k++)
        crystal[k / SIDE] |=
            (local->walkable >> (BASAL + k) & 1) && is(scene, local->bonds[BASAL + k], CSPMWM_FCC);
    return crystal[0] && crystal[1];
}

static cspmwm_status find_touching(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_scene *scene = context;
    for (size_t atom = begin; atom < end; atom++) {
        if (!is_hcp(scene, atom)) continue;
        double normal[3];
        normal_of(scene, atom, normal);
        scene->locals[atom].touches = touches_layer(scene, atom, normal);
    }
    return CSPMWM_OK;
}

static uint8_t partner_of(const mwm_scene *scene, size_t atom) {
    const mwm_local_lattice *local = &scene->locals[atom];
    if (local->touches) return MWM_TOUCHING;
    double normal[3];
    normal_of(scene, atom, normal);
    const double down[3] = {-normal[0], -normal[1], -normal[2]};
    if (faces_layer(scene, normal, local->bonds + BASAL) ||
        faces_layer(scene, down, local->bonds + BASAL + SIDE))
        return MWM_FACING;
    return mirrors(scene, local) ? MWM_MIRRORING : MWM_LONE;
}

static cspmwm_status find_partners(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const mwm_scene *scene = context;
    for (size_t atom = begin; atom < end; atom++)
        if (is_hcp(scene, atom)) scene->locals[atom].partner = partner_of(scene, atom);
    return CSPMWM_OK;
}

static void pair_layers(const mwm_scene *scene) {
    if (scene->crystal != CSPMWM_FCC) return;
    mwm_parallel(scene->threads, mwm_bonded(scene)->count, MWM_PIECE, find_touching, (void *)scene);
    mwm_parallel(scene->threads, mwm_bonded(scene)->count, MWM_PIECE, find_partners, (void *)scene);
}

/* Counts the hcp neighbours in whose own layer the atom lies, by their partner. False if they are
 * too few. */
static bool poll_layer(const mwm_scene *scene, size_t atom, int quorum, int *votes) {
    uint32_t voters[SHELL + 1];
    int candidates = 0, count = 0;
    for (int k = -1; k < SHELL; k++) {
        voters[candidates] = k < 0 ? (uint32_t)atom : scene->locals[atom].bonds[k];
        candidates += is(scene, voters[candidates], CSPMWM_HCP);
    }
    for (int k = 0; candidates >= quorum && k < candidates; k++) {
        const uint32_t voter = voters[k];
        double normal[3];
        normal_of(scene, voter, normal);
        if (height(scene, voter, atom, normal) > 0.4) continue;
        count++;
        votes[scene->locals[voter].partner]++;
    }
    return count >= quorum;
}

static bool in_fcc_layer(const mwm_scene *scene, size_t atom) {
    int count = 0;
    for (int k = 0; k < SHELL; k++) count += is(scene, scene->locals[atom].bonds[k], CSPMWM_FCC);
    return count >= (is(scene, (uint32_t)atom, CSPMWM_FCC) ? 2 : 6) &&
           !is(scene, (uint32_t)atom, CSPMWM_HCP);
}

static cspmwm_kind layer_kind(const mwm_scene *scene, size_t atom) {
    if (mwm_is_hexagonal(scene->crystal))
        return in_fcc_layer(scene, atom) ? CSPMWM_KIND_STACKING_FAULT : CSPMWM_KIND_OTHER;
    if (scene->crystal == CSPMWM_BCC || scene->locals[atom].crystal == CSPMWM_FCC)
        return CSPMWM_KIND_OTHER;
    int votes[MWM_MIRRORING + 1] = {0};
    if (!poll_layer(scene, atom, scene->locals[atom].crystal == CSPMWM_HCP ? 4 : 7, votes))
        return CSPMWM_KIND_OTHER;
    const bool twin = votes[MWM_MIRRORING] > votes[MWM_TOUCHING] + votes[MWM_FACING];
    return twin ? CSPMWM_KIND_TWIN : CSPMWM_KIND_STACKING_FAULT;
}

typedef struct {
    const mwm_scene *scene;
    uint8_t *kinds;
} job;

static cspmwm_status name_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    uint32_t atoms[MWM_PIECE];
    const size_t count = mwm_list_set(j.kinds, begin, end, atoms);
    for (size_t k = 0; k < count; k++) {
        mwm_fetch_ahead(j.scene, atoms, k, count);
        j.kinds[atoms[k]] = (uint8_t)layer_kind(j.scene, atoms[k]);
    }
    return CSPMWM_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to it. */
void mwm_name_layers(const mwm_scene *scene, uint8_t *kinds) {
    pair_layers(scene);
    mwm_parallel(scene->threads, scene->owned, MWM_PIECE, name_piece, &(job){scene, kinds});
}
