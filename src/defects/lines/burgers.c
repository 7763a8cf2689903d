/* Gives the lines their Burgers vectors, families and nodes.
 *
 * Each crossing has its own axes, which the strain turns a little. Lines that hang together take
 * the mean of all of them, so that their b are exact lattice vectors, and add up exactly. */
#include "burgers.h"

#include "defects/crystal/symmetry.h"
#include "families.h"

#include <stdlib.h>

#define SCREW 0.75 /* the squared cosine of 30 degrees */

/* A crossing's axes, times the operation, are the common ones. */
typedef struct {
    size_t crossing;
    mwm_matrix operation;
} frame;

typedef struct {
    uint32_t line;
    int side; /* from which it is entered */
    frame from;
} visit;

typedef struct {
    const mwm_scene *scene;
    const mwm_network *network;
    const mwm_curves *curves;
    mwm_line *lines;
    bool *reached;   /* of each line */
    mwm_array queue; /* of visit: the lines that hang together */
    mwm_matrix sum;  /* of their crossings' common axes */
} job;

static size_t line_at(const job *j, uint32_t end) { return j->curves->pieces[end / 2].line; }
static int side_at(const job *j, uint32_t end) {
    return end != mwm_end_of_line(j->curves, line_at(j, end), 0);
}

static void go_to(const job *j, frame *f, size_t crossing) {
    const mwm_crossing *all = j->network->crossings;
    const cspmwm_crystal crystal = j->scene->crystal;
    mwm_matrix step;
    (mwm_is_hexagonal(crystal) ? mwm_match_axes : mwm_match_axes_or_twin)(
        crystal, &all[crossing].axes, &all[f->crossing].axes, &step);
    *f = (frame){crossing, mwm_product(&step, &f->operation)};
}

static bool reach_others(job *j, uint32_t end, const frame *from) {
    if (!mwm_is_balanced(j->network, end)) return true;
    const mwm_end *ends = j->network->ends;
    for (uint32_t other = ends[end].next; other != end; other = ends[other].next) {
        const visit next = {(uint32_t)line_at(j, other), side_at(j, other), *from};
        if (j->reached[next.line]) continue;
        j->reached[next.line] = true;
        if (!mwm_push(&j->queue, &next, sizeof next)) return false;
    }
    return true;
}

/* In a twin's plane a vector has a name on one side only, so any name beats none. For now, the
 * line's axes lead to the common ones. */
static void vote(const job *j, uint32_t entry, const frame *f, int *votes, mwm_line *line) {
    const mwm_matrix to_lattice = mwm_lattice_axes(j->scene->crystal);
    double b[3] = {0};
    mwm_add_scaled(b, entry % 2 ? -1 : 1, j->network->crossings[entry / 2].burgers);
    mwm_apply(&to_lattice, b, b);
    const cspmwm_family family = mwm_family_of(j->scene->crystal, b);
    votes[family] += family != CSPMWM_FAMILY_OTHER;
    if (mwm_norm(line->lattice_burgers) > 0 && votes[family] <= votes[line->family]) return;
    const mwm_matrix back = mwm_product(&to_lattice, &f->operation);
    line->family = family;
    for (int d = 0; d < 3; d++) {
        line->lattice_burgers[d] = b[d];
        for (int k = 0; k < 3; k++) line->axes[d][k] = back.row[k][d];
    }
}

static bool pass_along(job *j, visit v) {
    size_t count = 0;
    const uint32_t *entries = mwm_entries_of(j->curves, v.line, &count);
    int votes[CSPMWM_FAMILIES] = {0};
    for (size_t k = 0; k < count; k++) {
        const uint32_t entry = entries[v.side ? count - 1 - k : k];
        go_to(j, &v.from, entry / 2);
        const mwm_matrix common =
            mwm_product(&j->network->crossings[entry / 2].axes, &v.from.operation);
        mwm_add_matrix(&j->sum, &common);
        vote(j, entry, &v.from, votes, &j->lines[v.line]);
        if (k == 0 && !reach_others(j, mwm_end_of_line(j->curves, v.line, v.side), &v.from))
            return false;
    }
    return reach_others(j, mwm_end_of_line(j->curves, v.line, !v.side), &v.from);
}

static void finish_line(const job *j, const mwm_matrix *common, mwm_line *line) {
    mwm_matrix axes;
    for (int d = 0; d < 3; d++)
        for (int k = 0; k < 3; k++) axes.row[d][k] = line->axes[d][k];
    axes = mwm_product(common, &axes);
    /* Every lattice has a centre of symmetry, so the axes can be made right-handed. */
    const double hand = copysign(1, mwm_determinant(&axes));
    for (int k = 0; k < 3; k++) line->lattice_burgers[k] *= hand;
    for (int d = 0; d < 3; d++) {
        for (int k = 0; k < 3; k++)
            line->axes[d][k] =
                hand * axes.row[d][k] * (k == 2 ? j->scene->height : j->scene->width);
        line->burgers[d] = mwm_dot(line->axes[d], line->lattice_burgers);
    }
    const double (*points)[3] = (const double (*)[3])j->curves->points.memory.data + line->first;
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
    const visit start = {first, 0, {mwm_end_of_line(j->curves, first, 0) / 2, mwm_identity()}};
    j->queue.count = 0;
    j->sum = (mwm_matrix){{{0}}};
    j->reached[first] = true;
    if (!mwm_push(&j->queue, &start, sizeof start)) return false;
    for (size_t k = 0; k < j->queue.count; k++)
        if (!pass_along(j, ((const visit *)j->queue.memory.data)[k])) return false;
    mwm_make_rotation(&j->sum);
    for (size_t k = 0; k < j->queue.count; k++)
        finish_line(j, &j->sum, &j->lines[((const visit *)j->queue.memory.data)[k].line]);
    return true;
}

static bool adds_up(const job *j, uint32_t end) {
    double sum[3] = {0};
    uint32_t other = end;
    do {
        mwm_add_scaled(sum, side_at(j, other) ? -1 : 1, j->lines[line_at(j, other)].burgers);
        other = j->network->ends[other].next;
    } while (other != end);
    return mwm_norm(sum) < 1e-4 * j->scene->spacing;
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
                             const mwm_scene *scene) {
    const size_t count = curves->lines.count;
    job j = {.scene = scene,
             .network = network,
             .curves = curves,
             .lines = curves->lines.memory.data,
             .reached = calloc(count + 1, sizeof *j.reached)};
    bool named = j.reached != NULL;
    for (uint32_t line = 0; named && line < count; line++)
        if (!j.reached[line]) named = name_connected(&j, line);
    if (named) number_nodes(&j);
    free(j.reached);
    mwm_clear(&j.queue);
    return named ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
}
