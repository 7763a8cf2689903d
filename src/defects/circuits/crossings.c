/* The faces of the mesh that a line passes through.
 *
 * Each node takes its nearest whole atom, and each edge the walk between its two atoms. Where the
 * two ways round a face end at different sites, a line passes. What enters a cell must leave it,
 * unless a face is open because a node has no atom or an edge no walk. */
#include "crossings.h"

#include "cloud_kernels.h"
#include "reaches.h"

#include <stdlib.h>
#include <string.h>

/* Nodes find their atoms in cubes of eight, so a brick has a spare layer of them. */
enum { SIDE = MWM_BRICK + 2, NODES = SIDE * SIDE * SIDE, UNKNOWN = 0, NONE = 1, FIRST = 2 };
static const int STRIDES[3] = {1, SIDE, SIDE * SIDE};

/* An edge's low bits are UNKNOWN, NONE or one of these. The others hold the vector of a walk that
 * does not turn, if that is whole twelfths, and so that edges add up; or else a place among the
 * walks. */
enum { PLAIN = 2, LISTED = 3, STATES = 4, PER_AXIS = 1024 };

/* UNKNOWN if it has none. */
static inline int32_t plain_edge(const double vector[3]) {
    double whole[3], rest = 0;
    for (int d = 0; d < 3; d++)
        rest += fabs(12 * vector[d] - (whole[d] = mwm_round(12 * vector[d])));
    return rest > MWM_EXACTLY
               ? UNKNOWN
               : PLAIN + STATES * (int32_t)(whole[0] + PER_AXIS * (whole[1] + PER_AXIS * whole[2]));
}

static inline int32_t edge_along(const mwm_fits *fits, const mwm_fit *fit, unsigned bonds) {
    return plain_edge(mwm_site_of(fits->known, &fit->lattice)->places[__builtin_ctz(bonds)].vector);
}

/* Where good atoms are few, several edges join the same two. */
enum { KNOWN_BITS = 11 };
typedef struct {
    uint32_t from, to;
    int32_t edge;
} known_edge;

/* What one thread knows of the brick that it works on. */
typedef struct {
    const mwm_mesh *mesh;
    const mwm_frame *frame;
    const mwm_marked_crystal *marked;
    const mwm_crystal *crystal;
    mwm_fits fits;
    mwm_corners corners; /* of a cell, from its middle and in d */
    double corner_reach; /* of the furthest */
    const mwm_brick *brick;
    uint32_t points[NODES]; /* UNKNOWN, NONE, or from FIRST on a point */
    int32_t edges[NODES][3];
    known_edge known[1 << KNOWN_BITS];
    MWM_ARRAY(mwm_walk) walks;
    mwm_crossings crossings;
    mwm_walker *walker;
    mwm_cloud cloud;
    bool failed;
} worker;

static void start_worker(worker *w, const mwm_mesh *mesh, const mwm_marked_crystal *marked) {
    const mwm_frame *frame = w->frame = marked->crystal->frame;
    w->mesh = mesh;
    w->marked = marked;
    w->crystal = marked->crystal;
    w->fits = *w->crystal->fits;
    for (int corner = 0; corner < MWM_CORNERS; corner++) {
        double r[3] = {0};
        for (int k = 0; k < 3; k++)
            mwm_add_scaled(r, ((corner >> k & 1) - 0.5) / frame->spacing, mesh->steps.row[k]);
        for (int d = 0; d < 3; d++) w->corners.x[d][corner] = (float)r[d];
        w->corner_reach = mwm_max(w->corner_reach, 1.001 * mwm_norm(r));
    }
}

static void place_of(const worker *w, int node, const double within[3], double place[3]) {
    const int steps[3] = {node % SIDE, node / SIDE % SIDE, node / (SIDE * SIDE)};
    const double at[3] = {steps[0] + within[0], steps[1] + within[1], steps[2] + within[2]};
    mwm_mesh_place(w->mesh, w->brick->corner, at, place);
}

static int corner_of(int node, int corner) {
    return node + (corner & 1) + (corner >> 1 & 1) * SIDE + (corner >> 2) * SIDE * SIDE;
}

/* Gives the nodes of this one's cube their atoms. */
static void settle_cube(worker *w, int node) {
    static const double reaches[] = {1.1, 1.9, MWM_NODE_REACH};
    const mwm_cloud_kernels *kernels = MWM_FOR_ISA(mwm_cloud_kernels, w->frame->balls.isa);
    node -= node % 2 + node / SIDE % 2 * SIDE + node / (SIDE * SIDE) % 2 * SIDE * SIDE;
    double middle[3];
    place_of(w, node, (const double[3]){0.5, 0.5, 0.5}, middle);
    uint32_t places[MWM_CORNERS];
    bool any_left = true;
    for (size_t k = 0; any_left && k < sizeof reaches / sizeof *reaches; k++) {
        w->failed |= !mwm_ball_cloud(&w->crystal->balls, middle, reaches[k] + w->corner_reach,
                                     MWM_WHOLE, &w->cloud);
        kernels->nearest_to_corners(&w->cloud, &w->corners, reaches[k], places);
        any_left = false;
        for (int corner = 0; corner < MWM_CORNERS; corner++)
            any_left |= places[corner] == w->cloud.count;
    }
    for (size_t corner = 0; corner < MWM_CORNERS; corner++)
        if (places[corner] < w->cloud.count)
            mwm_fetch_fit(&w->fits, mwm_bonded_point(w->frame, w->cloud.points[places[corner]]));
    for (int corner = 0; corner < MWM_CORNERS; corner++)
        w->points[corner_of(node, corner)] =
            places[corner] < w->cloud.count ? FIRST + w->cloud.points[places[corner]] : NONE;
}

static int32_t edge_of(worker *w, const mwm_walk *walk) {
    const int32_t edge = walk->turns ? UNKNOWN : plain_edge(walk->vector);
    if (edge != UNKNOWN) return edge;
    w->failed |= !MWM_PUSH(&w->walks, *walk);
    return w->failed ? NONE : LISTED + STATES * ((int32_t)w->walks.count - 1);
}

static int32_t search_edge(worker *w, int node, int axis, uint32_t from, uint32_t to) {
    known_edge *known = &w->known[(from * 0x9e3779b1U + to * 0x85ebca6bU) >> (32 - KNOWN_BITS)];
    if (known->from == from && known->to == to) return known->edge;
    mwm_walk walk;
    double within[3] = {0}, middle[3];
    within[axis] = 0.5;
    place_of(w, node, within, middle);
    const int32_t edge =
        mwm_find_walk(w->crystal, w->walker, from, to, middle, &walk) ? edge_of(w, &walk) : NONE;
    if (walk.anywhere) *known = (known_edge){from, to, edge};
    return edge;
}

/* By two bonds, if all such ways keep the axes and agree; else UNKNOWN. */
static int32_t edge_by_two_bonds(const worker *w, const mwm_fit *first, const mwm_fit *last) {
    int32_t edge = UNKNOWN;
    bool passable = false;
    for (unsigned left = mwm_shared_bonds(&w->fits, first, last); left; left &= left - 1) {
        const int k = __builtin_ctz(left);
        const unsigned back = mwm_bonds_to(&w->fits, last, first->bonds[k]);
        if (!(first->aligned >> k & 1) || !(last->aligned & back)) return UNKNOWN;
        const int32_t there = edge_along(&w->fits, first, left),
                      from_last = edge_along(&w->fits, last, back), sum = there - from_last + PLAIN;
        if (there == UNKNOWN || from_last == UNKNOWN || (edge != UNKNOWN && edge != sum))
            return UNKNOWN;
        edge = sum;
        passable |= mwm_is_whole(w->crystal, first->bonds[k]);
    }
    return passable ? edge : UNKNOWN;
}

/* Most edges join an atom to itself, or to one with the same axes that is a bond or two away. */
static int32_t find_edge(worker *w, int node, int axis) {
    const mwm_frame *frame = w->frame;
    const int end = node + STRIDES[axis];
    if (w->points[node] == UNKNOWN) settle_cube(w, node);
    if (w->points[end] == UNKNOWN) settle_cube(w, end);
    if (w->points[node] == NONE || w->points[end] == NONE) return NONE;
    const uint32_t from = w->points[node] - FIRST, to = w->points[end] - FIRST;
    if (from == to) return PLAIN;
    const uint32_t goal = mwm_bonded_point(frame, to);
    const mwm_fit *first = mwm_fit_of(&w->fits, mwm_bonded_point(frame, from)),
                  *last = mwm_fit_of(&w->fits, goal);
    const unsigned bond = mwm_bonds_to(&w->fits, first, goal) & first->open;
    const double reach = frame->reach * frame->reach,
                 square = mwm_square_distance(mwm_position(frame, from), mwm_position(frame, to));
    int32_t edge = UNKNOWN;
    if (bond & first->aligned && square <= reach)
        edge = edge_along(&w->fits, first, bond);
    else if (!bond && square < 4 * reach && mwm_are_aligned(&first->lattice, &last->lattice))
        edge = edge_by_two_bonds(w, first, last);
    return edge != UNKNOWN ? edge : search_edge(w, node, axis, from, to);
}

static inline int32_t edge_at(worker *w, int node, int axis) {
    int32_t *edge = &w->edges[node][axis];
    if (*edge == UNKNOWN) *edge = find_edge(w, node, axis);
    return *edge;
}

static const mwm_walk *listed_walk(const worker *w, int32_t edge) {
    return (edge & (STATES - 1)) == LISTED ? w->walks.items + edge / STATES : NULL;
}

static inline void vector_of(const worker *w, int32_t edge, double vector[3]) {
    const mwm_walk *walk = listed_walk(w, edge);
    const uint32_t parts =
        (uint32_t)edge / STATES + PER_AXIS / 2 * (1 + PER_AXIS + PER_AXIS * PER_AXIS);
    for (uint32_t d = 0, unit = 1; d < 3; d++, unit *= PER_AXIS)
        vector[d] =
            walk ? walk->vector[d] : (parts / unit % PER_AXIS - 0.5 * PER_AXIS) * (1.0 / 12);
}

static inline void vector_of_way(const worker *w, const int32_t way[2], double vector[3]) {
    const mwm_walk *first = listed_walk(w, way[0]);
    double rest[3];
    vector_of(w, way[0], vector);
    vector_of(w, way[1], rest);
    if (first && first->turns) mwm_apply(&first->operation, rest, rest);
    mwm_add_scaled(vector, 1, rest);
}

static mwm_matrix operation_of_way(const worker *w, const int32_t way[2]) {
    mwm_matrix operation = mwm_identity();
    for (int k = 0; k < 2; k++) {
        const mwm_walk *walk = listed_walk(w, way[k]);
        if (walk && walk->turns) operation = mwm_product(&operation, &walk->operation);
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
    const bool turns = (ways[0][0] | ways[0][1] | ways[1][0] | ways[1][1]) & (LISTED ^ PLAIN);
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
        c.cell[k] = mwm_mesh_wrapped(w->mesh, k, w->brick->corner[k] + node / STRIDES[k] % SIDE);
    w->failed |= !mwm_ball_cloud(&w->crystal->balls, c.place, MWM_NODE_REACH, 0, &w->cloud);
    if (mwm_describe_crossing(w->marked, &w->cloud, w->walker, w->points[node] - FIRST, &c))
        w->failed |= !MWM_PUSH(&w->crossings, c);
}

typedef struct {
    worker *workers;
    const mwm_brick *bricks;
} job;

static cspmwm_status examine_brick(void *context, int thread, size_t brick, size_t end) {
    (void)end;
    const job *j = context;
    worker *w = &j->workers[thread];
    if (!w->walker) w->walker = mwm_walker_new(w->crystal);
    if (!w->walker) return CSPMWM_ERROR_MEMORY;
    w->brick = &j->bricks[brick];
    w->walks.count = 0;
    memset(w->points, UNKNOWN, sizeof w->points);
    memset(w->known, 0, sizeof w->known);
    memset(w->edges, UNKNOWN, sizeof w->edges);
    for (int z = 0; z < MWM_BRICK; z++)
        for (int y = 0; y < MWM_BRICK; y++)
            for (unsigned left = w->brick->chosen[z][y]; left; left &= left - 1) {
                const int node = __builtin_ctz(left) + y * STRIDES[1] + z * STRIDES[2];
                double burgers[3];
#pragma GCC unroll 3
                for (int axis = 0; axis < 3; axis++)
                    if (is_pierced(w, node, axis, burgers)) add_crossing(w, node, axis, burgers);
            }
    return w->failed ? CSPMWM_ERROR_MEMORY : CSPMWM_OK;
}

cspmwm_status mwm_find_crossings(const mwm_mesh *mesh, const mwm_marked_crystal *marked,
                                 mwm_crossings *crossings) {
    const mwm_frame *frame = marked->crystal->frame;
    const int threads = frame->threads;
    worker *workers = calloc((size_t)threads, sizeof *workers);
    if (!workers) return CSPMWM_ERROR_MEMORY;
    for (int thread = 0; thread < threads; thread++) start_worker(&workers[thread], mesh, marked);
    mwm_bricks bricks = {0};
    cspmwm_status status = mwm_choose_cells(mesh, frame, marked->marks, &bricks);
    if (!status)
        status =
            mwm_parallel(threads, bricks.count, 1, examine_brick, &(job){workers, bricks.items});
    for (int thread = 0; thread < threads; thread++) {
        worker *w = &workers[thread];
        if (!MWM_ABSORB(crossings, &w->crossings)) status = CSPMWM_ERROR_MEMORY;
        mwm_cloud_release(&w->cloud);
        MWM_CLEAR(&w->walks);
        free(w->walker);
    }
    MWM_CLEAR(&bricks);
    free(workers);
    return status;
}
