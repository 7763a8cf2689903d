/* The Hungarian method in its shortest-augmenting-path form. */
#include "assignment.h"

#include "base/geometry.h"

enum { NONE = -1 };

typedef struct {
    int column_of[CSPMWM_MAX_N], row_of[CSPMWM_MAX_N];
    double price[CSPMWM_MAX_N]; /* of columns; each assigned row holds its cheapest one */
} market;

/* Half of each atom's cheapest weight is a feasible dual, and in a crystal the optimal one. */
static void start(const mwm_weights *weights, market *m) {
    int n = weights->n;
    for (int j = 0; j < n; j++) {
        m->price[j] = INFINITY;
        m->row_of[j] = m->column_of[j] = NONE;
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) m->price[j] = mwm_min(m->price[j], 0.5 * weights->w[i][j]);
}

/* Dijkstra's algorithm from an unassigned row to the nearest free column. */
static void augment(const mwm_weights *weights, market *m, int source) {
    int n = weights->n, open = n;
    /* Parallel arrays by place: the open columns first, then the settled ones. */
    int column[CSPMWM_MAX_N], via[CSPMWM_MAX_N];
    double distance[CSPMWM_MAX_N];
    int via_column[CSPMWM_MAX_N];
    for (int j = 0; j < n; j++) {
        column[j] = j;
        via[j] = source;
        distance[j] = INFINITY;
    }

    int row = source, reached = NONE;
    double offset = 0, least = 0;
    while (row != NONE && open > 0) {
        int nearest = 0;
        least = INFINITY;
        for (int k = 0; k < open; k++) {
            double through = weights->w[row][column[k]] - m->price[column[k]] + offset;
            via[k] += (row - via[k]) & -(through < distance[k]);
            distance[k] = mwm_min(through, distance[k]);
            nearest += (k - nearest) & -(distance[k] < least);
            least = mwm_min(distance[k], least);
        }
        reached = column[nearest];
        via_column[reached] = via[nearest];
        open--;
        column[nearest] = column[open];
        via[nearest] = via[open];
        distance[nearest] = distance[open];
        column[open] = reached;
        distance[open] = least;

        row = m->row_of[reached];
        if (row != NONE) offset = least - (weights->w[row][reached] - m->price[reached]);
    }

    for (int k = open; k < n; k++) m->price[column[k]] += distance[k] - least;
    while (reached != NONE) {
        row = via_column[reached];
        int vacated = m->column_of[row];
        m->column_of[row] = reached;
        m->row_of[reached] = row;
        reached = vacated;
    }
}

void mwm_assign(const mwm_weights *weights, mwm_assignment *assignment) {
    market m;
    start(weights, &m);
    for (int i = 0; i < weights->n; i++) augment(weights, &m, i);
    for (int i = 0; i < weights->n; i++) {
        int j = m.column_of[i];
        assignment->choice[i] = j;
        /* The weights are symmetric, so the mean of the row and column duals is feasible too. */
        assignment->dual[i] = 0.5 * (weights->w[i][j] - m.price[j] + m.price[i]);
    }
}
