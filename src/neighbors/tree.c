/* The neighbours of lone atoms, from a tree of boxes. */
#include "tree.h"

#include "bounds.h"

#include <float.h>

enum { LEAF = 16, MOST_MET = 1 << 22 };
/* Far above the tolerance of a tie. */
#define SLACK (1 + 1e-8)
/* Whole numbers up to here can be halved exactly. */
#define MOST_SHIFTS 0x1p50

typedef struct mwm_tree_point {
    double at[3]; /* wrapped into the cell, in the tree's axes */
    uint32_t atom;
} point;

typedef struct mwm_tree_node {
    mwm_box box;
    uint32_t begin, end; /* of its points */
    uint32_t halves;     /* the first of the two, or 0 until it is halved */
} node;

/* Some images of a node. */
typedef struct {
    uint32_t node;
    mwm_box shifts; /* in whole cell vectors */
} part;

typedef struct mwm_tree_image {
    double square, shift[3];
    uint32_t atom;
} image;

typedef struct {
    mwm_tree *tree;
    double at[3];
    uint32_t atom;
    size_t n;
    double least[CSPMWM_MAX_NEAREST]; /* the squared distances so far, ascending */
    double error;
    double limit; /* the square beyond which nothing is wanted */
    cspmwm_status status;
} search;

static node *node_of(const mwm_tree *tree, uint32_t number) { return tree->nodes.items + number; }

/* x, moved by a shift from its image in the cell. */
static void image_of(const mwm_cell *cell, const double x[3], const double shift[3],
                     double moved[3]) {
    double whole[3] = {shift[0], shift[1], shift[2]};
    for (int d = 0; d < cell->periodic; d++) whole[d] -= mwm_floor(mwm_dot(cell->inverse[d], x));
    mwm_cell_shift(cell, x, whole, moved);
}

static void locate(const mwm_tree *tree, const double x[3], double at[3]) {
    for (int k = 0; k < 3; k++) at[k] = mwm_dot(tree->axes.row[k], x);
    for (int d = 0; d < tree->cell.periodic; d++)
        mwm_add_scaled(at, -mwm_floor(mwm_dot(tree->cell.inverse[d], x)), tree->steps[d]);
}

static double largest_of(const double x[3]) {
    return mwm_max(fabs(x[0]), mwm_max(fabs(x[1]), fabs(x[2])));
}

static void choose_axes(mwm_tree *tree) {
    double (*axes)[3] = tree->axes.row;
    for (int d = 0; d < 3; d++) {
        axes[0][d] = tree->cell.vector[0][d];
        axes[2][d] = tree->cell.inverse[2][d];
    }
    mwm_make_unit(axes[0]);
    mwm_make_unit(axes[2]);
    mwm_cross(axes[2], axes[0], axes[1]);
    for (int d = 0; d < 3; d++) mwm_apply(&tree->axes, tree->cell.vector[d], tree->steps[d]);
}

cspmwm_status mwm_tree_build(mwm_tree *tree, const cspmwm_system *system, double rounding) {
    const cspmwm_status status = mwm_reduced_cell(system, &tree->cell);
    if (status) return status;
    point *points = mwm_reserve(&tree->points.any.memory, system->count, sizeof *points);
    if (!points) return CSPMWM_ERROR_MEMORY;
    choose_axes(tree);
    node root = {mwm_empty_box(), 0, 0, 0};
    double largest = 0;
    for (size_t atom = 0; atom < system->count; atom++) {
        if (!(mwm_role(system, atom) & CSPMWM_NEIGHBOR)) continue;
        point next = {.atom = (uint32_t)atom};
        locate(tree, system->positions + 3 * atom, next.at);
        mwm_enclose(&root.box, next.at, next.at);
        largest = mwm_max(largest, largest_of(system->positions + 3 * atom));
        points[root.end++] = next;
    }
    for (int d = 0; d < tree->cell.periodic; d++) largest += largest_of(tree->steps[d]);
    tree->positions = system->positions;
    tree->error = 64 * DBL_EPSILON * largest;
    tree->rounding = rounding;
    tree->nodes.count = 0;
    return MWM_PUSH(&tree->nodes, root) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}

/* Its box must have a length along the axis, so that neither half is empty. */
static bool halve(mwm_tree *tree, uint32_t number, int axis) {
    const node whole = *node_of(tree, number);
    const double low = whole.box.low[axis], high = whole.box.high[axis];
    const double middle = (low + high) / 2 > low ? (low + high) / 2 : high;
    point *points = tree->points.items;
    uint32_t split = whole.begin, end = whole.end;
    mwm_box below = mwm_empty_box(), above = below;
    for (;;) {
        for (; split < end && points[split].at[axis] < middle; split++)
            mwm_enclose(&below, points[split].at, points[split].at);
        for (; split < end && points[end - 1].at[axis] >= middle; end--)
            mwm_enclose(&above, points[end - 1].at, points[end - 1].at);
        if (split == end) break;
        const point first = points[split];
        points[split] = points[end - 1];
        points[end - 1] = first;
    }
    const node halves[2] = {{below, whole.begin, split, 0}, {above, split, whole.end, 0}};
    if (!MWM_APPEND(&tree->nodes, halves, 2)) return false;
    node_of(tree, number)->halves = (uint32_t)tree->nodes.count - 2;
    return true;
}

static double square_gap(const search *s, const part *p) {
    mwm_box box = node_of(s->tree, p->node)->box;
    double gap[3];
    for (int k = 0; k < 3; k++) {
        for (int d = 0; d < s->tree->cell.periodic; d++) {
            const double step = s->tree->steps[d][k];
            box.low[k] += mwm_min(p->shifts.low[d] * step, p->shifts.high[d] * step);
            box.high[k] += mwm_max(p->shifts.low[d] * step, p->shifts.high[d] * step);
        }
        gap[k] = mwm_max(mwm_max(box.low[k] - s->at[k], s->at[k] - box.high[k]), 0);
    }
    return mwm_dot(gap, gap);
}

static void look_no_further(search *s, double distance) {
    const double reach = SLACK * distance + 4 * (s->error + s->tree->rounding);
    s->limit = mwm_min(s->limit, reach * reach);
}

static void meet_points(search *s, const node *leaf, const double shift[3]) {
    mwm_tree *tree = s->tree;
    const point *points = tree->points.items;
    double from[3] = {s->at[0], s->at[1], s->at[2]};
    for (int d = 0; d < tree->cell.periodic; d++) mwm_add_scaled(from, -shift[d], tree->steps[d]);
    for (const point *p = points + leaf->begin; !s->status && p < points + leaf->end; p++) {
        const image met = {
            mwm_square_distance(p->at, from), {shift[0], shift[1], shift[2]}, p->atom};
        if (met.square > s->limit || (p->atom == s->atom && mwm_dot(shift, shift) == 0)) continue;
        if (!MWM_PUSH(&tree->met, met)) s->status = CSPMWM_ERROR_MEMORY;
        if (tree->met.count > MOST_MET + (size_t)node_of(tree, 0)->end)
            s->status = CSPMWM_ERROR_HALO;
        size_t place = s->n - 1;
        if (met.square >= s->least[place]) continue;
        for (; place > 0 && met.square < s->least[place - 1]; place--)
            s->least[place] = s->least[place - 1];
        s->least[place] = met.square;
        look_no_further(s, sqrt(s->least[s->n - 1]));
    }
}

/* Halves the node or its shifts, whichever is longer. False if it is a leaf with a single shift. */
static bool divide(search *s, const part *p, part halves[2]) {
    mwm_tree *tree = s->tree;
    const node own = *node_of(tree, p->node);
    int axis = 0, along = 0;
    double sides[3], spans[3];
    for (int d = 0; d < 3; d++) {
        sides[d] = own.box.high[d] - own.box.low[d];
        spans[d] = (p->shifts.high[d] - p->shifts.low[d]) * largest_of(tree->steps[d]);
        if (sides[d] > sides[axis]) axis = d;
        if (spans[d] > spans[along]) along = d;
    }
    if (spans[along] == 0 && (own.end - own.begin <= LEAF || sides[axis] == 0)) return false;
    halves[0] = halves[1] = *p;
    if (spans[along] >= sides[axis]) {
        halves[0].shifts.high[along] = floor((p->shifts.low[along] + p->shifts.high[along]) / 2);
        halves[1].shifts.low[along] = halves[0].shifts.high[along] + 1;
    } else if (own.halves || halve(tree, p->node, axis)) {
        halves[0].node = node_of(tree, p->node)->halves;
        halves[1].node = halves[0].node + 1;
    } else {
        s->status = CSPMWM_ERROR_MEMORY;
    }
    return true;
}

/* The nearer half first, so that the limit soon rules out most of the rest. */
static void visit(search *s, const part *p) {
    part halves[2];
    if (!divide(s, p, halves)) {
        meet_points(s, node_of(s->tree, p->node), p->shifts.low);
        return;
    }
    const double gaps[2] = {square_gap(s, &halves[0]), square_gap(s, &halves[1])};
    for (int k = gaps[1] < gaps[0], left = 2; left > 0 && !s->status; left--, k = 1 - k)
        if (gaps[k] <= s->limit) visit(s, &halves[k]);
}

/* In a periodic cell, n images of any one atom lie in a row along the shortest vector. */
static part all_in_reach(search *s) {
    const mwm_cell *cell = &s->tree->cell;
    const mwm_box *box = &node_of(s->tree, 0)->box;
    double corner[3];
    for (int k = 0; k < 3; k++)
        corner[k] = mwm_max(s->at[k] - box->low[k], box->high[k] - s->at[k]);
    for (int d = 0; d < cell->periodic; d++)
        look_no_further(s, mwm_norm(corner) + (0.5 * (double)s->n + 1) * mwm_norm(cell->vector[d]));
    part all = {0};
    for (int d = 0; d < cell->periodic; d++) {
        all.shifts.high[d] = ceil(sqrt(s->limit) * mwm_norm(cell->inverse[d])) + 1;
        all.shifts.low[d] = -all.shifts.high[d];
        if (all.shifts.high[d] > MOST_SHIFTS) s->status = CSPMWM_ERROR_HALO;
    }
    return all;
}

cspmwm_status mwm_tree_search(mwm_tree *tree, const double x[3], uint32_t atom, size_t n,
                              double cutoff) {
    tree->met.count = tree->vectors.count = tree->atoms.count = 0;
    if (node_of(tree, 0)->end == 0) return CSPMWM_OK;
    search s = {.tree = tree, .atom = atom, .n = n, .limit = INFINITY};
    s.error = mwm_max(tree->error, 64 * DBL_EPSILON * largest_of(x));
    for (size_t k = 0; k < n; k++) s.least[k] = INFINITY;
    locate(tree, x, s.at);
    look_no_further(&s, cutoff);
    const part all = all_in_reach(&s);
    if (!s.status && square_gap(&s, &all) <= s.limit) visit(&s, &all);

    double center[3], r[3];
    image_of(&tree->cell, x, (const double[3]){0}, center);
    const image *met = tree->met.items;
    for (size_t k = 0; !s.status && k < tree->met.count; k++) {
        if (met[k].square > s.limit) continue;
        image_of(&tree->cell, tree->positions + 3 * (size_t)met[k].atom, met[k].shift, r);
        mwm_subtract(r, center, r);
        if (!mwm_push_vector(&tree->vectors, r) || !MWM_PUSH(&tree->atoms, met[k].atom))
            return CSPMWM_ERROR_MEMORY;
    }
    return s.status;
}

void mwm_tree_release(mwm_tree *tree) {
    MWM_CLEAR(&tree->points);
    MWM_CLEAR(&tree->nodes);
    MWM_CLEAR(&tree->met);
    MWM_CLEAR(&tree->vectors);
    MWM_CLEAR(&tree->atoms);
}
