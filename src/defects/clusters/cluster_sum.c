/* The sums over a cluster's atoms, and the row that they give. */
#include "cluster_sum.h"

void mwm_cluster_add_atom(mwm_cluster_sum *sum, const mwm_cell *cell, const double x[3],
                          const double shift[3], double value, cspmwm_kind kind, double length) {
    double at[3];
    mwm_cell_shift(cell, x, shift, at);
    if (sum->size++ == 0) sum->box = mwm_empty_box();
    mwm_enclose(&sum->box, at, at);
    mwm_add_scaled(sum->position, 1, at);
    sum->largest = mwm_max(sum->largest, value);
    sum->length += length;
    sum->kinds[kind]++;
}

void mwm_cluster_add(mwm_cluster_sum *sum, const mwm_cluster_sum *part) {
    if (sum->size == 0) sum->box = mwm_empty_box();
    if (part->size > 0) mwm_enclose(&sum->box, part->box.low, part->box.high);
    sum->size += part->size;
    sum->spans |= part->spans;
    for (int d = 0; d < 3; d++) sum->position[d] += part->position[d];
    sum->largest = mwm_max(sum->largest, part->largest);
    sum->length += part->length;
    for (int kind = 0; kind < CSPMWM_KINDS; kind++) sum->kinds[kind] += part->kinds[kind];
}

static void measure_reach(const mwm_cluster_sum *sum, const mwm_cell *cell, mwm_cluster_row *row) {
    double corner[3], diagonal = 0, across = 0;
    for (int d = 0; d < 3; d++) {
        const double mean = sum->position[d] / (double)sum->size;
        corner[d] = mwm_max(mean - sum->box.low[d], sum->box.high[d] - mean);
    }
    row->reach = mwm_norm(corner);
    row->wraps = sum->spans != 0;
    for (int k = 0; k < 3; k++) {
        const double *normal = cell->inverse[k];
        const double extent =
            fabs(normal[0]) * corner[0] + fabs(normal[1]) * corner[1] + fabs(normal[2]) * corner[2];
        row->wraps |= k < cell->periodic && extent > 0.49;
        across += k < cell->periodic ? 0 : extent * extent;
    }
    for (int signs = 0; row->wraps && signs < 4; signs++) {
        double half[3] = {0.5, signs & 1 ? 0.5 : -0.5, signs & 2 ? 0.5 : -0.5};
        for (int k = cell->periodic; k < 3; k++) half[k] = 0;
        mwm_cell_shift(cell, (const double[3]){0}, half, half);
        diagonal = mwm_max(diagonal, mwm_dot(half, half));
    }
    if (row->wraps) row->reach = sqrt(diagonal + across);
}

mwm_cluster_row mwm_cluster_row_of(const mwm_cluster_sum *sum, int64_t id, const mwm_cell *cell,
                                   const double middle[3]) {
    mwm_cluster_row row = {
        .cluster = {.id = id, .size = sum->size, .largest = sum->largest, .length = sum->length},
        .spans = (uint8_t)sum->spans};
    measure_reach(sum, cell, &row);
    double at[3], middle_at[3];
    mwm_cell_coordinates(cell, sum->position, at);
    mwm_cell_coordinates(cell, middle, middle_at);
    for (int d = 0; d < 3; d++) {
        at[d] = sum->spans >> d & 1 ? middle_at[d] : at[d] / (double)sum->size;
        if (d < cell->periodic) at[d] -= mwm_cells_away(at[d], middle_at[d]);
    }
    mwm_cell_shift(cell, (const double[3]){0}, at, row.cluster.center);
    for (int kind = 0; kind < CSPMWM_KINDS; kind++)
        if (sum->kinds[kind] > sum->kinds[row.cluster.kind]) row.cluster.kind = kind;
    return row;
}
