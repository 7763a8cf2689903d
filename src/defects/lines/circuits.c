/* Finds the tightest Burgers circuit around an atom that fails to close.
 *
 * Balls of growing radius are walked. If two routes to an atom disagree, the difference is a
 * Burgers vector. The cuts tell which balls are worth a walk; the answer rests on the walk alone.
 */
#include "circuits.h"

#include <string.h>

/* In d. None is the distance of a shell in any of the crystals. */
static const double RADII[] = {1.55, 1.85, 2.15, 2.55, 2.9, 3.25};
enum { LEVELS = sizeof RADII / sizeof *RADII };

typedef struct {
    int64_t square; /* 0 for none */
    int32_t gap[3];
    bool twisted; /* routes disagree on the axes too, as around a fivefold twin's */
} failure;

static void note_failure(void *context, uint32_t slot, int bond, const mwm_ideal *first,
                         const mwm_ideal *second) {
    (void)slot, (void)bond;
    failure *shortest = context,
            found = {.twisted = shortest->twisted || !mwm_same_turn(first, second)};
    mwm_unpack(second->at - first->at, found.gap);
    for (int d = 0; d < 3; d++) found.square += (int64_t)found.gap[d] * found.gap[d];
    if (!shortest->square || found.square < shortest->square || found.twisted) *shortest = found;
}

/* The real direction of a lattice vector varies around a core, so take the mean over the walk. hcp
 * has cubic units only in its basal plane. */
static void to_real_axes(const mwm_walk *w, cspmwm_crystal crystal, uint32_t visited,
                         const failure *ideal, float burgers[3]) {
    double real[3] = {0}, length = 0, hexagonal = 0;
    for (uint32_t k = 0; k < visited; k++) {
        const mwm_local_lattice *local = &w->locals[w->points[w->queue[k]]];
        const mwm_ideal *place = &w->ideals[w->queue[k]];
        const mwm_matrix rotation = mwm_rotation_of(local);
        double v[3] = {0};
        for (int i = 0; i < 3; i++)
            for (int d = 0; d < 3; d++)
                v[i] += place->turn[d][i] * ideal->gap[d] * (1.0 / MWM_WHOLE_TURN);
        if (crystal == CSPMWM_HCP && local->crystal == CSPMWM_HCP) {
            const double stretch = (v[0] + v[1] + v[2]) / 3 * (local->height / 128.0 - 1);
            for (int d = 0; d < 3; d++) v[d] += stretch;
            length += mwm_norm(v);
            hexagonal++;
        }
        mwm_apply(&rotation, v, v);
        for (int d = 0; d < 3; d++) real[d] += v[d];
    }
    length = hexagonal > 0 ? length / hexagonal : sqrt((double)ideal->square);
    length *= (crystal == CSPMWM_HCP ? sqrt(2) : 1) / MWM_WHOLE_STEP;
    mwm_make_unit(real);
    for (int d = 0; d < 3; d++) burgers[d] = (float)(length * real[d]);
}

/* Walks start from the nearest point, as they would on any number of processes. */
static uint32_t nearest_unvisited(const mwm_walk *walk, const double *squares) {
    uint32_t nearest = walk->count;
    double least = INFINITY;
    for (uint32_t slot = 0; slot < walk->count; slot++)
        if (!walk->ideals[slot].at && squares[slot] < least) least = squares[nearest = slot];
    return nearest;
}

/* Returns whether anything failed to close. Sets burgers, unless that was no translation. */
static bool walk_ball(mwm_walk walk, const double *squares, cspmwm_crystal crystal,
                      float burgers[3]) {
    int64_t least = 0;
    bool twisted = false;
    memset(walk.ideals, 0, walk.count * sizeof *walk.ideals);
    for (uint32_t seed; (seed = nearest_unvisited(&walk, squares)) < walk.count;) {
        failure found = {0};
        walk.context = &found;
        const uint32_t visited = mwm_walk_from(&walk, seed);
        twisted |= found.twisted;
        if (found.twisted || !found.square || (least && found.square >= least)) continue;
        least = found.square;
        to_real_axes(&walk, crystal, visited, &found, burgers);
    }
    return least || twisted;
}

static int level_of(double square) {
    int level = 0;
    for (int k = 0; k + 1 < LEVELS; k++) level += square >= RADII[k] * RADII[k];
    return level;
}

/* Gives slots to the hits, by level. ends: [LEVELS]. */
static void number_points(const mwm_walker *walker, double spacing, uint32_t *points,
                          double *squares, uint32_t *ends) {
    const mwm_hit *hits = walker->hits.memory.data;
    const double scale = 1 / (spacing * spacing);
    uint32_t next[LEVELS + 1] = {0};
    for (size_t k = 0; k < walker->hits.count; k++) next[level_of(hits[k].square * scale) + 1]++;
    for (int level = 0; level < LEVELS; level++) ends[level] = next[level + 1] += next[level];
    for (size_t k = 0; k < walker->hits.count; k++) {
        const uint32_t slot = next[level_of(hits[k].square * scale)]++;
        points[slot] = (uint32_t)hits[k].point;
        squares[slot] = hits[k].square;
    }
}

/* Lists the points that can be walked, the atom among them; or none, if no cut is that near. */
static bool list_walkable(const mwm_local_lattice *locals, const mwm_cuts *cuts,
                          const mwm_candidates *around, size_t atom, double radius,
                          mwm_array *list) {
    mwm_hit *hits = mwm_reserve(&list->memory, around->kept + 1, sizeof *hits);
    if (!hits) return false;
    hits[0] = (mwm_hit){0, atom};
    size_t count = locals[atom].walkable != 0;
    uint32_t cut = cuts->cut[atom];
    for (size_t k = 0; k < around->kept; k++) {
        const uint32_t point = mwm_kept_atom(around, k), near = around->square[k] < radius * radius;
        hits[count] = (mwm_hit){around->square[k], point};
        count += near & (locals[point].walkable != 0);
        cut |= cuts->cut[point] & -near;
    }
    list->count = cut ? count : 0;
    return true;
}

cspmwm_status mwm_find_circuit(const mwm_scene *scene, const mwm_local_lattice *locals,
                               const mwm_cuts *cuts, const mwm_candidates *around, size_t atom,
                               double reach, mwm_walker *walker, mwm_identity *identity) {
    if (!list_walkable(locals, cuts, around, atom, reach * scene->spacing, &walker->hits))
        return CSPMWM_ERROR_MEMORY;
    if (!walker->hits.count) return CSPMWM_OK;
    if (!walker->slots.data &&
        mwm_reserve(&walker->slots, mwm_bonded(scene)->count, sizeof(uint32_t)))
        memset(walker->slots.data, 0xff, mwm_bonded(scene)->count * sizeof(uint32_t));
    uint32_t *slots = walker->slots.data, ends[LEVELS];
    if (!slots) return CSPMWM_ERROR_MEMORY;
    const size_t most = walker->hits.count;
    double *squares =
        mwm_reserve(&walker->patch, most,
                    sizeof *squares + sizeof(mwm_ideal) + sizeof(mwm_branch) + 2 * sizeof *slots);
    if (!squares) return CSPMWM_ERROR_MEMORY;
    mwm_ideal *ideals = (mwm_ideal *)(squares + most);
    mwm_branch *forest = (mwm_branch *)(ideals + most);
    uint32_t *points = (uint32_t *)(forest + most);
    mwm_walk walk = {locals, points, slots, 0, ideals, points + most, note_failure, NULL};

    number_points(walker, scene->spacing, points, squares, ends);
    bool crossed = false, failed = false;
    for (int level = 0; level < LEVELS && RADII[level] <= reach && !failed; level++) {
        const uint32_t first = walk.count;
        for (; walk.count < ends[level]; walk.count++) slots[points[walk.count]] = walk.count;
        crossed = crossed || mwm_cuts_crossed(cuts, &walk, first, walk.count, forest);
        failed = crossed && walk_ball(walk, squares, scene->crystal, identity->burgers);
        if (identity->burgers[0] != 0 || identity->burgers[1] != 0 || identity->burgers[2] != 0)
            identity->circuit = (float)RADII[level];
    }
    for (uint32_t slot = 0; slot < walk.count; slot++) slots[points[slot]] = UINT32_MAX;
    return CSPMWM_OK;
}

void mwm_walker_release(mwm_walker *walker) {
    mwm_release(&walker->hits.memory);
    mwm_release(&walker->slots);
    mwm_release(&walker->patch);
}
