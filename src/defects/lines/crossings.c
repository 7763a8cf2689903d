/* The faces of the mesh that a line passes through.
 *
 * Each node takes its nearest good atom, and each edge the walk between its two atoms. Where the
 * two ways round a face end at different sites, a line passes. What enters a cell must leave it,
 * unless a face is open because a node has no atom or an edge no walk. */
#include "crossings.h"

#include "defects/crystal/symmetry.h"
#include "reaches.h"
#include "walk.h"

#include <stdlib.h>
#include <string.h>

/* In d. A place in a crystal has an atom within this, and one with none within OUTSIDE lies in a
 * vacancy or beyond a surface. */
#define CLOSE 0.72
#define OUTSIDE 0.72
#define CORE 1.5     /* in d: the damage this near draws a crossing towards it ... */
#define INERTIA 0.02 /* ... against this weight at the face */
#define IN_GRAIN 3.0 /* in d: a line is in a grain that has most atoms this near, and no rival */
#define MOST_SPREAD 20.0 /* in degrees, of the axes that are averaged */
/* Lattice vectors are whole numbers of these parts, through four twins. */
#define PARTS (12.0 * 81)

enum { SIDE = MWM_TILE + 1, NODES = SIDE * SIDE * SIDE, UNKNOWN = 0, NONE = 1, FIRST = 2 };
static const int STRIDES[3] = {1, SIDE, SIDE * SIDE};

/* What one thread knows of the tile that it works on. */
typedef struct {
    const mwm_mesh *mesh;
    const mwm_scene *scene;
    const uint8_t *marks;
    const mwm_balls *good; /* of the good atoms alone */
    const mwm_tile *tile;
    uint32_t points[NODES];   /* UNKNOWN, NONE, or from FIRST on a point */
    uint16_t edges[NODES][3]; /* the same, with a place among the walks */
    size_t walk_count;
    mwm_walk *walks;
    mwm_walker *walker;
    mwm_array hits, crossings;
    bool failed;
} worker;

static void place_of(const worker *w, int node, const double within[3], double place[3]) {
    const int steps[3] = {node % SIDE, node / SIDE % SIDE, node / (SIDE * SIDE)};
    const double at[3] = {steps[0] + within[0], steps[1] + within[1], steps[2] + within[2]};
    mwm_mesh_place(w->mesh, w->tile->corner, at, place);
}

static const mwm_local_lattice *local_of(const worker *w, size_t point) {
    return &w->scene->locals[mwm_bonded_point(w->scene, point)];
}

static void look_around(worker *w, const mwm_balls *balls, const double place[3], double radius) {
    w->failed |= !mwm_ball(balls, place, radius * w->scene->spacing, &w->hits);
}

/* Among the hits. crystal: its shell, or none if all are good and any will do. */
static const mwm_hit *nearest_good(const worker *w, cspmwm_crystal crystal) {
    const mwm_hit *hits = w->hits.memory.data, *best = NULL;
    for (size_t k = 0; k < w->hits.count; k++) {
        if (best && hits[k].square >= best->square) continue;
        if (!crystal || (mwm_is_good(w->scene, hits[k].point) &&
                         local_of(w, hits[k].point)->crystal == crystal))
            best = &hits[k];
    }
    return best;
}

static uint32_t point_at(worker *w, int node) {
    static const double radii[] = {CLOSE, 2 * CLOSE, 3 * CLOSE, MWM_NODE_REACH};
    if (w->points[node]) return w->points[node];
    double place[3];
    place_of(w, node, (const double[3]){0}, place);
    const mwm_hit *found = NULL;
    for (size_t k = 0; !found && k < sizeof radii / sizeof *radii; k++) {
        look_around(w, w->good, place, radii[k]);
        found = nearest_good(w, CSPMWM_NO_CRYSTAL);
    }
    return w->points[node] = found ? FIRST + (uint32_t)found->point : NONE;
}

/* Both nodes must have their atom. NULL if there is no walk. */
static const mwm_walk *walk_along(worker *w, int node, int axis) {
    uint16_t *edge = &w->edges[node][axis];
    if (*edge == UNKNOWN) {
        double within[3] = {0}, middle[3];
        within[axis] = 0.5;
        place_of(w, node, within, middle);
        const bool found = mwm_find_walk(w->walker, w->points[node] - FIRST,
                                         w->points[node + STRIDES[axis]] - FIRST, middle,
                                         &w->walks[w->walk_count]);
        *edge = found ? (uint16_t)(FIRST + w->walk_count++) : NONE;
    }
    return *edge == NONE ? NULL : &w->walks[*edge - FIRST];
}

static bool walk_two_edges(worker *w, int node, int first, int second, mwm_walk *both) {
    const mwm_walk *start = walk_along(w, node, first),
                   *rest = start ? walk_along(w, node + STRIDES[first], second) : NULL;
    if (!rest) return false;
    memcpy(both->vector, start->vector, sizeof both->vector);
    both->turns = start->turns;
    if (start->turns) both->operation = start->operation;
    mwm_join_walks(both, rest);
    return true;
}

/* Whether a line passes the face. burgers: along the axes of the node's atom. */
static bool is_pierced(worker *w, int node, int axis, double burgers[3]) {
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    for (int corner = 0; corner < 4; corner++)
        if (point_at(w, node + corner % 2 * STRIDES[u] + corner / 2 * STRIDES[v]) == NONE)
            return false;
    mwm_walk ways[2];
    if (!walk_two_edges(w, node, u, v, &ways[0]) || !walk_two_edges(w, node, v, u, &ways[1]))
        return false;
    mwm_subtract(ways[0].vector, ways[1].vector, burgers);
    if (mwm_dot(burgers, burgers) < 1e-6) return false;
    for (int k = 0; k < 2; k++)
        if (!ways[k].turns) ways[k].operation = mwm_identity();
    /* Axes that come back turned have gone round a junction of twins, which has no b. */
    return mwm_square_gap(&ways[0].operation, &ways[1].operation) < 1e-6;
}

/* The lattice turns one way on one side of a core, and the other way on the other. */
static mwm_matrix mean_axes(const worker *w, const mwm_local_lattice *first) {
    const mwm_matrix start = mwm_rotation_of(first);
    const double least = mwm_likeness_at(MOST_SPREAD);
    const int64_t alike = (int64_t)(least / (MWM_TURN_UNIT * MWM_TURN_UNIT));
    const mwm_hit *hits = w->hits.memory.data;
    mwm_matrix sum = {{{0}}}, operation;
    int32_t whole[3][3] = {{0}};
    for (size_t k = 0; k < w->hits.count; k++) {
        if (!mwm_is_good(w->scene, hits[k].point)) continue;
        const mwm_local_lattice *local = local_of(w, hits[k].point);
        if (local->crystal != first->crystal) continue;
        int64_t likeness = 0;
        for (int a = 0; a < 3; a++)
            for (int b = 0; b < 3; b++)
                likeness += (int64_t)local->rotation[a][b] * first->rotation[a][b];
        if (likeness > alike) {
            for (int a = 0; a < 3; a++)
                for (int b = 0; b < 3; b++) whole[a][b] += local->rotation[a][b];
            continue;
        }
        mwm_matrix axes = mwm_rotation_of(local);
        if (mwm_match_axes(w->scene->crystal, &axes, &start, &operation) < least) continue;
        axes = mwm_product(&axes, &operation);
        mwm_add_matrix(&sum, &axes);
    }
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++) sum.row[a][b] += MWM_TURN_UNIT * whole[a][b];
    mwm_make_rotation(&sum);
    return sum;
}

/* The middle of the damage around a face, where atoms count by the bonds that they lack. */
static void find_core(const worker *w, mwm_crossing *c) {
    const mwm_hit *hits = w->hits.memory.data;
    const double reach = CORE * w->scene->spacing;
    const int size = mwm_shell_of(w->scene->crystal)->size;
    for (int round = 0; round < 2; round++) {
        const double furthest = reach + mwm_norm(c->core);
        double sum[3] = {0}, total = INERTIA, r[3];
        for (size_t k = 0; k < w->hits.count; k++) {
            if (hits[k].square > furthest * furthest) continue;
            mwm_subtract(mwm_position(w->scene, hits[k].point), c->place, r);
            const double near = mwm_max(1 - mwm_square_distance(r, c->core) / (reach * reach), 0),
                         lack = 1 - (double)(w->scene->tags[hits[k].point] / MWM_PER_BOND) / size,
                         weight = near * near * lack * lack;
            mwm_add_scaled(sum, weight, r);
            total += weight;
        }
        for (int d = 0; d < 3; d++) c->core[d] = sum[d] / total;
    }
}

static uint32_t only_grain(const worker *w) {
    const mwm_hit *hits = w->hits.memory.data;
    const double reach = IN_GRAIN * w->scene->spacing;
    uint32_t only = 0;
    int lead = 0;
    for (size_t k = 0; k < w->hits.count; k++) {
        if (hits[k].square > reach * reach) continue;
        const uint32_t grain = w->scene->grains[mwm_bonded_point(w->scene, hits[k].point)];
        if (grain && only && grain != only) return 0;
        only = grain ? grain : only;
        lead += grain ? 1 : -1;
    }
    return lead > 0 ? only : 0;
}

/* Gives b along the axes of the nearest atom of the crystal itself, and not of a fault. */
static void describe(worker *w, int node, int axis, const double burgers[3]) {
    mwm_crossing c = {.axis = (uint8_t)axis};
    double within[3] = {0.5, 0.5, 0.5};
    within[axis] = 0;
    place_of(w, node, within, c.place);
    look_around(w, &w->scene->balls, c.place, MWM_NODE_REACH);
    const mwm_hit *host = nearest_good(w, mwm_shell_of(w->scene->crystal)->crystal),
                  *hits = w->hits.memory.data, *nearest = hits;
    if (!host) return;
    for (size_t k = 1; k < w->hits.count; k++)
        if (hits[k].square < nearest->square) nearest = &hits[k];
    mwm_walk walk;
    if (!(w->marks[nearest->point] & MWM_IN_GROUP) ||
        !mwm_find_walk(w->walker, host->point, w->points[node] - FIRST, c.place, &walk))
        return;
    c.outside = sqrt(nearest->square) > OUTSIDE * w->scene->spacing;
    mwm_add_scaled(c.burgers, copysign(1, mwm_determinant(&w->mesh->steps)), burgers);
    if (walk.turns) mwm_apply(&walk.operation, c.burgers, c.burgers);
    for (int k = 0; k < 3; k++) {
        c.burgers[k] = mwm_round(PARTS * c.burgers[k]) / PARTS;
        c.cell[k] = mwm_mesh_wrapped(w->mesh, k, w->tile->corner[k] + node / STRIDES[k] % SIDE);
    }
    find_core(w, &c);
    c.grain = only_grain(w);
    c.axes = mean_axes(w, local_of(w, host->point));
    w->failed |= !mwm_push(&w->crossings, &c, sizeof c);
}

typedef struct {
    worker *workers;
    const mwm_tile *tiles;
} job;

static cspmwm_status examine_tile(void *context, int thread, size_t tile, size_t end) {
    (void)end;
    const job *j = context;
    worker *w = &j->workers[thread];
    if (!w->walker) w->walker = mwm_walker_new(w->scene);
    if (!w->walks) w->walks = malloc(sizeof *w->walks * 3 * NODES);
    if (!w->walker || !w->walks) return CSPMWM_ERROR_MEMORY;
    w->tile = &j->tiles[tile];
    w->walk_count = 0;
    memset(w->points, UNKNOWN, sizeof w->points);
    memset(w->edges, UNKNOWN, sizeof w->edges);
    for (int z = 0; z < MWM_TILE; z++)
        for (int y = 0; y < MWM_TILE; y++)
            for (unsigned left = w->tile->chosen[z][y]; left; left &= left - 1) {
                const int node = __builtin_ctz(left) + y * STRIDES[1] + z * STRIDES[2];
                double burgers[3];
                for (int axis = 0; axis < 3; axis++)
                    if (is_pierced(w, node, axis, burgers)) describe(w, node, axis, burgers);
            }
    return w->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

static cspmwm_status index_good_atoms(const mwm_scene *scene, mwm_balls *good) {
    cspmwm_system chosen = scene->system;
    uint8_t *roles = malloc(chosen.count + 1);
    if (!roles) return CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; point < chosen.count; point++)
        roles[point] = mwm_is_good(scene, point) ? CSPMWM_NEIGHBOR : 0;
    chosen.roles = roles;
    const cspmwm_status status = mwm_balls_build(good, &chosen, 2 * CLOSE * scene->spacing);
    free(roles);
    return status;
}

cspmwm_status mwm_find_crossings(const mwm_mesh *mesh, const mwm_scene *scene, const uint8_t *marks,
                                 mwm_array *crossings) {
    const int threads = scene->threads;
    worker *workers = calloc((size_t)threads, sizeof *workers);
    if (!workers) return CSPMWM_ERROR_MEMORY;
    mwm_balls good = {.isa = scene->balls.isa, .threads = threads};
    for (int thread = 0; thread < threads; thread++) {
        worker *w = &workers[thread];
        w->good = &good;
        w->mesh = mesh;
        w->scene = scene;
        w->marks = marks;
    }
    mwm_array tiles = {0};
    cspmwm_status status = mwm_choose_cells(mesh, scene, marks, MWM_DAMAGED_ATOM, &tiles);
    if (!status && tiles.count) status = index_good_atoms(scene, &good);
    if (!status)
        status =
            mwm_parallel(threads, tiles.count, 1, examine_tile, &(job){workers, tiles.memory.data});
    for (int thread = 0; thread < threads; thread++) {
        worker *w = &workers[thread];
        if (!status && !mwm_append_all(crossings, w->crossings.memory.data, w->crossings.count,
                                       sizeof(mwm_crossing)))
            status = CSPMWM_ERROR_MEMORY;
        mwm_clear(&w->hits);
        mwm_clear(&w->crossings);
        free(w->walks);
        free(w->walker);
    }
    mwm_balls_release(&good);
    mwm_clear(&tiles);
    free(workers);
    return status;
}
