/* Gives the lines their Burgers vectors, families and nodes.
 *
 * Each crossing has its own axes, which the strain turns a little. Lines that hang together take
 * the mean of all of them, so that their b are exact lattice vectors, and add up exactly. */
#include "burgers.h"

#include <string.h>

#define SCREW 0.75 /* the squared cosine of 30 degrees */

/* A crossing's orientation, after the operation, is the common one. */
typedef struct {
    size_t crossing;
    mwm_quaternion operation;
} naming;

typedef struct {
    uint32_t line;
    int side; /* from which it is entered */
    naming from;
} visit;

typedef struct {
    const mwm_crystal *crystal;
    const mwm_network *network;
    const mwm_curves *curves;
    mwm_line *lines;
    bool *reached;                  /* of each line */
    MWM_ARRAY(visit) queue;         /* the lines that hang together */
    const mwm_structure *structure; /* theirs */
    mwm_quaternion sum;             /* of their crossings' common orientations ... */
    double units, crossings;        /* ... and of their units */
    mwm_quaternion *operations;     /* of each line: that of the crossing whose b it has */
} job;

static size_t line_at(const job *j, uint32_t end) { return j->curves->segments[end / 2].line; }
static int side_at(const job *j, uint32_t end) {
    return end != mwm_end_of_line(j->curves, line_at(j, end), 0);
}

static void go_to(const job *j, naming *f, size_t crossing) {
    const mwm_crossing *all = j->network->crossings;
    double closeness = 0;
    const mwm_quaternion step = mwm_nearest_rotation(
        &j->structure->twins, all[f->crossing].orientation, all[crossing].orientation, &closeness);
    *f = (naming){crossing, mwm_compose(step, f->operation)};
}

static bool reach_others(job *j, uint32_t end, const naming *from) {
    if (!mwm_is_balanced(j->network, end)) return true;
    const mwm_end *ends = j->network->ends;
    for (uint32_t other = ends[end].next; other != end; other = ends[other].next) {
        const visit next = {(uint32_t)line_at(j, other), side_at(j, other), *from};
        const mwm_crossing *here = &j->network->crossings[end / 2],
                           *there = &j->network->crossings[other / 2];
        const mwm_subgrain crystal = {.structure = here->structure, .size = here->unit};
        if (j->reached[next.line] || !mwm_are_akin(&crystal, there->structure, there->unit))
            continue;
        j->reached[next.line] = true;
        if (!MWM_PUSH(&j->queue, next)) return false;
    }
    return true;
}

/* In a twin's plane a vector has a name on one side only, so any name beats none. */
static void vote(const job *j, uint32_t entry, const naming *f, int *votes, uint32_t number) {
    const mwm_structure *structure = j->structure;
    mwm_line *line = &j->lines[number];
    double b[3] = {0};
    mwm_add_scaled(b, entry % 2 ? -1 : 1, j->network->crossings[entry / 2].burgers);
    const cspmwm_family family = mwm_family_of(&structure->is, &structure->symmetry, b)->family;
    votes[family] += family != CSPMWM_FAMILY_OTHER;
    if (mwm_norm(line->lattice_burgers) > 0 && votes[family] <= votes[line->family]) return;
    line->family = family;
    /* Without the rounding errors of the walks. */
    for (int d = 0; d < 3; d++) line->lattice_burgers[d] = mwm_round(b[d] * 0x3p40) / 0x3p40;
    j->operations[number] = f->operation;
}

static bool pass_along(job *j, visit v) {
    size_t count = 0;
    const uint32_t *entries = mwm_entries_of(j->curves, v.line, &count);
    int votes[CSPMWM_FAMILIES] = {0};
    for (size_t k = 0; k < count; k++) {
        const uint32_t entry = entries[v.side ? count - 1 - k : k];
        go_to(j, &v.from, entry / 2);
        const mwm_quaternion common =
            mwm_compose(j->network->crossings[entry / 2].orientation, v.from.operation);
        mwm_add_quaternion(&j->sum, copysign(1, mwm_closeness(j->sum, common)), common);
        j->units += j->network->crossings[entry / 2].unit;
        j->crossings++;
        vote(j, entry, &v.from, votes, v.line);
        if (k == 0 && !reach_others(j, mwm_end_of_line(j->curves, v.line, v.side), &v.from))
            return false;
    }
    return reach_others(j, mwm_end_of_line(j->curves, v.line, !v.side), &v.from);
}

static void finish_line(const job *j, mwm_quaternion common, uint32_t number) {
    mwm_line *line = &j->lines[number];
    const mwm_matrix turn =
                         mwm_matrix_of(mwm_compose(common, mwm_reversed(j->operations[number])), 1),
                     shape = j->crystal->stretches[j->structure->number],
                     stretch = mwm_scaled(&shape,
                                          j->units / j->crossings / cbrt(mwm_determinant(&shape))),
                     axes = mwm_product(&turn, &stretch);
    line->phase = j->structure->number;
    memcpy(line->axes, axes.row, sizeof line->axes);
    mwm_apply(&axes, line->lattice_burgers, line->burgers);
    mwm_vector *points = j->curves->points.items + line->first;
    const double square = mwm_dot(line->burgers, line->burgers);
    for (size_t k = 1; k < line->count; k++) {
        double r[3];
        mwm_subtract(points[k], points[k - 1], r);
        const double along = mwm_dot(r, line->burgers);
        if (along * along > SCREW * square * mwm_dot(r, r)) line->screw += mwm_norm(r);
    }
    line->screw = mwm_min(line->screw / line->length, 1);
}

static bool name_connected(job *j, uint32_t first) {
    const visit start = {first, 0, {mwm_end_of_line(j->curves, first, 0) / 2, MWM_NO_TURN}};
    j->queue.count = 0;
    j->structure = j->network->known->all[j->network->crossings[start.from.crossing].structure];
    j->sum = (mwm_quaternion){{0}};
    j->units = j->crossings = 0;
    j->reached[first] = true;
    if (!MWM_PUSH(&j->queue, start)) return false;
    for (size_t k = 0; k < j->queue.count; k++)
        if (!pass_along(j, j->queue.items[k])) return false;
    for (size_t k = 0; k < j->queue.count; k++)
        finish_line(j, mwm_unit_quaternion(j->sum), j->queue.items[k].line);
    return true;
}

static bool adds_up(const job *j, uint32_t end) {
    double sum[3] = {0};
    uint32_t other = end;
    do {
        mwm_add_scaled(sum, side_at(j, other) ? -1 : 1, j->lines[line_at(j, other)].burgers);
        other = j->network->ends[other].next;
    } while (other != end);
    return mwm_norm(sum) < 1e-4 * j->crystal->frame->spacing;
}

/* Where the b do not add up, the lines end in disorder, each at a node of its own. */
static void number_nodes(const job *j) {
    const size_t count = j->curves->lines.count;
    for (size_t k = 0; k < 2 * count; k++) j->lines[k / 2].ends[k % 2] = -1;
    int64_t node = 0;
    for (size_t k = 0; k < 2 * count; k++) {
        if (j->lines[k / 2].ends[k % 2] >= 0) continue;
        const uint32_t end = mwm_end_of_line(j->curves, k / 2, (int)(k % 2));
        const bool shared = adds_up(j, end);
        uint32_t other = end;
        do {
            j->lines[line_at(j, other)].ends[side_at(j, other)] = node;
            other = j->network->ends[other].next;
        } while (shared && other != end);
        node++;
    }
}

cspmwm_status mwm_name_lines(const mwm_curves *curves, const mwm_network *network,
                             const mwm_crystal *crystal) {
    const size_t count = curves->lines.count;
    job j = {.crystal = crystal,
             .network = network,
             .curves = curves,
             .lines = curves->lines.items,
             .reached = calloc(count + 1, sizeof *j.reached),
             .operations = calloc(count + 1, sizeof *j.operations)};
    bool named = j.reached && j.operations;
    for (uint32_t line = 0; named && line < count; line++)
        if (!j.reached[line]) named = name_connected(&j, line);
    if (named) number_nodes(&j);
    free(j.reached);
    free(j.operations);
    MWM_CLEAR(&j.queue);
    return named ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
