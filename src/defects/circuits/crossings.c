/* The faces of the mesh that a line passes through.
 *
 * Each node takes its nearest good atom, and each edge the walk between its two atoms. Where the
 * two ways round a face end at different sites, a line passes. What enters a cell must leave it,
 * unless a face is open because a node has no atom or an edge no walk. */
#include "crossings.h"

#include "cloud_kernels.h"
#include "defects/crystal/bonds.h"
#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* Nodes find their atoms in cubes of eight, so a tile has a spare layer of them. */
enum { SIDE = MWM_TILE + 2, NODES = SIDE * SIDE * SIDE, UNKNOWN = 0, NONE = 1, FIRST = 2 };
static const int STRIDES[3] = {1, SIDE, SIDE * SIDE};

/* An edge's low bits are UNKNOWN, NONE or one of these. The others hold the vector of a walk that
 * does not turn, in twelfths and so that edges add up; or else a place among the walks. */
enum { PLAIN = 2, TURNING = 3, STATES = 4, PER_AXIS = 1024 };

static int32_t plain_edge(const int twelfths[3]) {
    return PLAIN + STATES * (twelfths[0] + PER_AXIS * (twelfths[1] + PER_AXIS * twelfths[2]));
}

/* Where good atoms are few, several edges join the same two. */
enum { KNOWN_BITS = 11 };
typedef struct {
    uint32_t from, to;
    int32_t edge;
} known_edge;

/* What one thread knows of the tile that it works on. */
typedef struct {
    const mwm_mesh *mesh;
    const mwm_scene *scene;
    const uint8_t *marks;
    mwm_corners corners;          /* of a cell, from its middle and in d */
    double corner_reach;          /* of the furthest */
    int32_t bonds[MWM_MAX_SHELL]; /* the edges along those of the cubic shell */
    const mwm_tile *tile;
    uint32_t points[NODES]; /* UNKNOWN, NONE, or from FIRST on a point */
    int32_t edges[NODES][3];
    known_edge known[1 << KNOWN_BITS];
    mwm_array walks, crossings;
    mwm_walker *walker;
    mwm_cloud cloud;
    bool failed;
} worker;

static void start_worker(worker *w, const mwm_mesh *mesh, const mwm_scene *scene,
                         const uint8_t *marks) {
    w->mesh = mesh;
    w->scene = scene;
    w->marks = marks;
    for (int corner = 0; corner < MWM_CORNERS; corner++) {
        double r[3] = {0};
        for (int k = 0; k < 3; k++)
            mwm_add_scaled(r, ((corner >> k & 1) - 0.5) / scene->spacing, mesh->steps.row[k]);
        for (int d = 0; d < 3; d++) w->corners.x[d][corner] = (float)r[d];
        w->corner_reach = mwm_max(w->corner_reach, 1.001 * mwm_norm(r));
    }
    const mwm_shell *shell = scene->crystal == CSPMWM_BCC ? &mwm_bcc_shell : &mwm_fcc_shell;
    for (int k = 0; k < shell->size; k++) {
        const int8_t *v = shell->sixths[k];
        w->bonds[k] = plain_edge((const int[3]){2 * v[0], 2 * v[1], 2 * v[2]});
    }
}

static void place_of(const worker *w, int node, const double within[3], double place[3]) {
    const int steps[3] = {node % SIDE, node / SIDE % SIDE, node / (SIDE * SIDE)};
    const double at[3] = {steps[0] + within[0], steps[1] + within[1], steps[2] + within[2]};
    mwm_mesh_place(w->mesh, w->tile->corner, at, place);
}

static int corner_of(int node, int corner) {
    return node + (corner & 1) + (corner >> 1 & 1) * SIDE + (corner >> 2) * SIDE * SIDE;
}

/* Gives the nodes of this one's cube their atoms. */
static void settle_cube(worker *w, int node) {
    static const double reaches[] = {1.1, 1.9, MWM_NODE_REACH};
    const mwm_cloud_kernels *kernels = MWM_FOR_ISA(mwm_cloud_kernels, w->scene->balls.isa);
    node -= node % 2 + node / SIDE % 2 * SIDE + node / (SIDE * SIDE) % 2 * SIDE * SIDE;
    double middle[3];
    place_of(w, node, (const double[3]){0.5, 0.5, 0.5}, middle);
    uint32_t places[MWM_CORNERS];
    bool any_left = true;
    for (size_t k = 0; any_left && k < sizeof reaches / sizeof *reaches; k++) {
        w->failed |= !mwm_ball_cloud(&w->scene->balls, middle, reaches[k] + w->corner_reach,
                                     MWM_GOOD, &w->cloud);
        kernels->nearest_to_corners(&w->cloud, &w->corners, reaches[k], places);
        any_left = false;
        for (int corner = 0; corner < MWM_CORNERS; corner++)
            any_left |= places[corner] == w->cloud.count;
    }
    for (size_t corner = 0; corner < MWM_CORNERS; corner++)
        if (places[corner] < w->cloud.count)
            mwm_fetch_local(w->scene, mwm_bonded_point(w->scene, w->cloud.points[places[corner]]));
    for (int corner = 0; corner < MWM_CORNERS; corner++)
        w->points[corner_of(node, corner)] =
            places[corner] < w->cloud.count ? FIRST + w->cloud.points[places[corner]] : NONE;
}

static int32_t edge_of(worker *w, const mwm_walk *walk) {
    if (walk->turns) {
        w->failed |= !mwm_push(&w->walks, walk, sizeof *walk);
        return w->failed ? NONE : TURNING + STATES * ((int32_t)w->walks.count - 1);
    }
    int twelfths[3];
    for (int d = 0; d < 3; d++) twelfths[d] = (int)mwm_round(12 * walk->vector[d]);
    return plain_edge(twelfths);
}

static int32_t search_edge(worker *w, int node, int axis, uint32_t from, uint32_t to) {
    known_edge *known = &w->known[(from * 0x9e3779b1U + to * 0x85ebca6bU) >> (32 - KNOWN_BITS)];
    if (known->from == from && known->to == to) return known->edge;
    mwm_walk walk;
    double within[3] = {0}, middle[3];
    within[axis] = 0.5;
    place_of(w, node, within, middle);
    const int32_t edge =
        mwm_find_walk(w->scene, w->walker, from, to, middle, &walk) ? edge_of(w, &walk) : NONE;
    if (walk.anywhere) *known = (known_edge){from, to, edge};
    return edge;
}

/* By two bonds, if all such ways keep the axes and agree; else UNKNOWN. */
static int32_t edge_by_two_bonds(const worker *w, const mwm_local_lattice *first,
                                 const mwm_local_lattice *last) {
    int32_t edge = UNKNOWN;
    bool passable = false;
    for (unsigned left = mwm_shared_bonds(first, last) & first->walkable; left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        const unsigned back = mwm_bonds_to(last, first->bonds[k]);
        if (!(first->aligned >> k & 1) || !(last->aligned & back)) return UNKNOWN;
        const int32_t sum = w->bonds[k] - w->bonds[__builtin_ctz(back)] + PLAIN;
        if (edge != UNKNOWN && edge != sum) return UNKNOWN;
        edge = sum;
        passable |= mwm_is_on_lattice(w->scene, first->bonds[k]);
    }
    return passable ? edge : UNKNOWN;
}

/* Most edges join an atom to itself, or to one with the same axes that is a bond or two away. */
static int32_t find_edge(worker *w, int node, int axis) {
    const mwm_scene *scene = w->scene;
    const int end = node + STRIDES[axis];
    if (w->points[node] == UNKNOWN) settle_cube(w, node);
    if (w->points[end] == UNKNOWN) settle_cube(w, end);
    if (w->points[node] == NONE || w->points[end] == NONE) return NONE;
    const uint32_t from = w->points[node] - FIRST, to = w->points[end] - FIRST;
    const uint32_t goal = (uint32_t)mwm_bonded_point(scene, to);
    const mwm_local_lattice *local = &scene->locals[mwm_bonded_point(scene, from)];
    const unsigned any = mwm_bonds_to(local, goal), bond = any & local->aligned;
    const double reach = MWM_SHELL_REACH * scene->spacing,
                 square = mwm_square_distance(mwm_position(scene, from), mwm_position(scene, to));
    if ((from == to) | ((bond != 0) & (square <= reach * reach)))
        return bond ? w->bonds[__builtin_ctz(bond)] : PLAIN;
    const bool may_be_plain = local->aligned && !(any & local->walkable) &&
                              square < 4 * reach * reach &&
                              mwm_bend_slightly(local, &scene->locals[goal]);
    const int32_t edge = may_be_plain ? edge_by_two_bonds(w, local, &scene->locals[goal]) : UNKNOWN;
    return edge != UNKNOWN ? edge : search_edge(w, node, axis, from, to);
}

static inline int32_t edge_at(worker *w, int node, int axis) {
    int32_t *edge = &w->edges[node][axis];
    if (*edge == UNKNOWN) *edge = find_edge(w, node, axis);
    return *edge;
}

static const mwm_walk *turning_walk(const worker *w, int32_t edge) {
    return (edge & (STATES - 1)) == TURNING ? (const mwm_walk *)w->walks.memory.data + edge / STATES
                                            : NULL;
}

static inline void vector_of(const worker *w, int32_t edge, double vector[3]) {
    const mwm_walk *walk = turning_walk(w, edge);
    const uint32_t parts =
        (uint32_t)edge / STATES + PER_AXIS / 2 * (1 + PER_AXIS + PER_AXIS * PER_AXIS);
    for (uint32_t d = 0, unit = 1; d < 3; d++, unit *= PER_AXIS)
        vector[d] =
            walk ? walk->vector[d] : (parts / unit % PER_AXIS - 0.5 * PER_AXIS) * (1.0 / 12);
}

static inline void vector_of_way(const worker *w, const int32_t way[2], double vector[3]) {
    const mwm_walk *first = turning_walk(w, way[0]);
    double rest[3];
    vector_of(w, way[0], vector);
    vector_of(w, way[1], rest);
    if (first) mwm_apply(&first->operation, rest, rest);
    mwm_add_scaled(vector, 1, rest);
}

static mwm_matrix operation_of_way(const worker *w, const int32_t way[2]) {
    mwm_matrix operation = mwm_identity();
    for (int k = 0; k < 2; k++) {
        const mwm_walk *walk = turning_walk(w, way[k]);
        if (walk) operation = mwm_product(&operation, &walk->operation);
    }
    return operation;
}

/* Whether a line passes the face. burgers: along the axes of the node's atom. */
static bool is_pierced(worker *w, int node, int axis, double burgers[3]) {
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    int32_t ways[2][2];
    for (int k = 0; k < 2; k++) {
        const int first = k ? v : u, second = k ? u : v;
        ways[k][0] = edge_at(w, node, first);
        ways[k][1] = ways[k][0] == NONE ? NONE : edge_at(w, node + STRIDES[first], second);
        if (ways[k][1] == NONE) return false;
    }
    const bool turns = (ways[0][0] | ways[0][1] | ways[1][0] | ways[1][1]) & (TURNING ^ PLAIN);
    if (!turns && (int64_t)ways[0][0] + ways[0][1] == (int64_t)ways[1][0] + ways[1][1])
        return false;
    double other[3];
    vector_of_way(w, ways[0], burgers);
    vector_of_way(w, ways[1], other);
    mwm_subtract(burgers, other, burgers);
    if (mwm_dot(burgers, burgers) < 1e-6) return false;
    /* Axes that come back turned have gone round a junction of twins, which has no b. */
    const mwm_matrix first = operation_of_way(w, ways[0]), second = operation_of_way(w, ways[1]);
    return mwm_square_gap(&first, &second) < 1e-6;
}

static void add_crossing(worker *w, int node, int axis, const double burgers[3]) {
    mwm_crossing c = {.axis = (uint8_t)axis};
    double within[3] = {0.5, 0.5, 0.5};
    within[axis] = 0;
    place_of(w, node, within, c.place);
    mwm_add_scaled(c.burgers, copysign(1, mwm_determinant(&w->mesh->steps)), burgers);
    for (int k = 0; k < 3; k++)
        c.cell[k] = mwm_mesh_wrapped(w->mesh, k, w->tile->corner[k] + node / STRIDES[k] % SIDE);
    w->failed |= !mwm_ball_cloud(&w->scene->balls, c.place, MWM_NODE_REACH, 0, &w->cloud);
    if (mwm_describe_crossing(w->scene, w->marks, &w->cloud, w->walker, w->points[node] - FIRST,
                              &c))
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
    if (!w->walker) return CSPMWM_ERROR_MEMORY;
    w->tile = &j->tiles[tile];
    w->walks.count = 0;
    memset(w->points, UNKNOWN, sizeof w->points);
    memset(w->known, 0, sizeof w->known);
    memset(w->edges, UNKNOWN, sizeof w->edges);
    for (int z = 0; z < MWM_TILE; z++)
        for (int y = 0; y < MWM_TILE; y++)
            for (unsigned left = w->tile->chosen[z][y]; left; left &= left - 1) {
                const int node = __builtin_ctz(left) + y * STRIDES[1] + z * STRIDES[2];
                double burgers[3];
#pragma GCC unroll 3
                for (int axis = 0; axis < 3; axis++)
                    if (is_pierced(w, node, axis, burgers)) add_crossing(w, node, axis, burgers);
            }
    return w->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

cspmwm_status mwm_find_crossings(const mwm_mesh *mesh, const mwm_scene *scene, const uint8_t *marks,
                                 mwm_array *crossings) {
    const int threads = scene->threads;
    worker *workers = calloc((size_t)threads, sizeof *workers);
    if (!workers) return CSPMWM_ERROR_MEMORY;
    for (int thread = 0; thread < threads; thread++)
        start_worker(&workers[thread], mesh, scene, marks);
    mwm_array tiles = {0};
    cspmwm_status status = mwm_choose_cells(mesh, scene, marks, &tiles);
    if (!status)
        status =
            mwm_parallel(threads, tiles.count, 1, examine_tile, &(job){workers, tiles.memory.data});
    for (int thread = 0; thread < threads; thread++) {
        worker *w = &workers[thread];
        if (!status && !mwm_append_all(crossings, w->crossings.memory.data, w->crossings.count,
                                       sizeof(mwm_crossing)))
            status = CSPMWM_ERROR_MEMORY;
        mwm_cloud_release(&w->cloud);
        mwm_clear(&w->crossings);
        mwm_clear(&w->walks);
        free(w->walker);
    }
    mwm_clear(&tiles);
    free(workers);
    return status;
}
