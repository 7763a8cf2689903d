/* Turns atoms with a Burgers circuit into dislocation cores, and shares the line among them.
 *
 * The cores of one line form a tube. Its axis is their direction of greatest spread, and an atom's
 * share is one over their number per length along that axis. Only cores with the same Burgers
 * vector count, so lines that run side by side are measured apart. */
#include "cores.h"

#include <stdlib.h>

/* In units of d. */
#define BESIDE 1.3 /* a core's circuit is at most this much wider than the tightest nearby */
#define NEARBY 3.05
#define APART 1.25
#define HALF_WIDTH 1.85 /* of the stretch of line over which cores are counted */
#define AXIS_REACH 3.5  /* cores this near give the line's direction */
#define TUBE 3.6        /* further from the axis is another line */
enum { FEWEST_CORES = 3 };

typedef struct {
    const mwm_scene *scene;
    mwm_identity *identities;
    mwm_balls balls;
    mwm_array hits;
} job;

/* Visits each owned atom that has a circuit, with the hits set to such atoms around it. */
static cspmwm_status for_each(job *j, double radius, void (*visit)(job *, size_t)) {
    cspmwm_system chosen = j->scene->system;
    uint8_t *roles = malloc(chosen.count + 1);
    if (!roles) return CSPMWM_ERROR_MEMORY;
    for (size_t point = 0; point < chosen.count; point++)
        roles[point] = j->identities[point].circuit > 0 ? CSPMWM_NEIGHBOR : 0;
    chosen.roles = roles;
    radius *= j->scene->spacing;
    cspmwm_status status = mwm_balls_build(&j->balls, &chosen, radius);
    for (size_t atom = 0; !status && atom < j->scene->owned; atom++) {
        if (j->identities[atom].circuit == 0) continue;
        if (mwm_ball(&j->balls, mwm_position(j->scene, atom), radius, &j->hits))
            visit(j, atom);
        else
            status = CSPMWM_ERROR_MEMORY;
    }
    free(roles);
    mwm_balls_release(&j->balls);
    mwm_release(&j->hits.memory);
    return status;
}

static bool same_burgers(const mwm_identity *a, const mwm_identity *b) {
    const double u[3] = {a->burgers[0], a->burgers[1], a->burgers[2]};
    const double v[3] = {b->burgers[0], b->burgers[1], b->burgers[2]};
    return mwm_dot(u, u) + mwm_dot(v, v) - 2 * fabs(mwm_dot(u, v)) < 0.1 * mwm_dot(u, u);
}

static void choose(job *j, size_t atom) {
    const mwm_hit *hits = j->hits.memory.data;
    mwm_identity *own = &j->identities[atom];
    double tightest = own->circuit, nearest_loose = INFINITY;
    for (size_t k = 0; k < j->hits.count; k++) {
        const mwm_identity *other = &j->identities[hits[k].point];
        tightest = mwm_min(tightest, other->circuit);
        if (other->kind == CSPMWM_KIND_OTHER)
            nearest_loose = mwm_min(nearest_loose, hits[k].square);
    }
    /* A layer gives up atoms only where its rim has no others to mark the line. */
    const double apart = APART * j->scene->spacing;
    const bool core = own->kind == CSPMWM_KIND_OTHER
                          ? own->circuit < tightest + BESIDE
                          : own->circuit < tightest + BESIDE / 3 && nearest_loose > apart * apart;
    own->length = core;
}

cspmwm_status mwm_choose_cores(const mwm_scene *scene, mwm_identity *identities) {
    const cspmwm_status status =
        for_each(&(job){.scene = scene, .identities = identities}, NEARBY, choose);
    for (size_t atom = 0; atom < scene->owned; atom++)
        if (identities[atom].length > 0)
            identities[atom].kind = CSPMWM_KIND_DISLOCATION;
        else
            identities[atom] = (mwm_identity){.kind = identities[atom].kind};
    return status;
}

/* The leading eigenvector, by squaring the matrix until only that is left. */
static void main_axis(mwm_matrix spread, double axis[3]) {
    int largest = 0;
    for (int round = 0; round < 8; round++) {
        const double trace = spread.row[0][0] + spread.row[1][1] + spread.row[2][2];
        for (int i = 0; i < 3 && trace > 0; i++)
            for (int k = 0; k < 3; k++) spread.row[i][k] /= trace;
        spread = mwm_product(&spread, &spread);
    }
    for (int d = 1; d < 3; d++)
        if (spread.row[d][d] > spread.row[largest][largest]) largest = d;
    for (int d = 0; d < 3; d++) axis[d] = spread.row[largest][d];
    mwm_make_unit(axis);
}

static void offset_of(const job *j, size_t atom, size_t other, double r[3]) {
    mwm_subtract(mwm_position(j->scene, other), mwm_position(j->scene, atom), r);
    for (int d = 0; d < 3; d++) r[d] /= j->scene->spacing;
}

static void measure(job *j, size_t atom) {
    mwm_hit *hits = j->hits.memory.data;
    size_t count = 0;
    for (size_t k = 0; k < j->hits.count; k++)
        if (same_burgers(&j->identities[atom], &j->identities[hits[k].point]))
            hits[count++] = hits[k];

    mwm_matrix spread = {{{0}}};
    double mean[3] = {0}, total = 0, axis[3], r[3], density = 0;
    for (size_t k = 0; k < count; k++) {
        offset_of(j, atom, hits[k].point, r);
        const double weight = mwm_max(mwm_min(AXIS_REACH - mwm_norm(r), 1), 0);
        mwm_add_outer(&spread, weight, r, r);
        for (int d = 0; d < 3; d++) mean[d] += weight * r[d];
        total += weight;
    }
    mwm_add_outer(&spread, -1 / total, mean, mean);
    main_axis(spread, axis);
    for (size_t k = 0; k < count; k++) {
        offset_of(j, atom, hits[k].point, r);
        const double along = fabs(mwm_dot(r, axis));
        if (mwm_dot(r, r) - along * along < TUBE * TUBE)
            density += mwm_max(1 - along / HALF_WIDTH, 0) / HALF_WIDTH;
    }
    /* An atom or two with a vector of their own are where lines meet, and no line themselves. */
    j->identities[atom].length = count >= FEWEST_CORES ? (float)(j->scene->spacing / density) : 0;
}

cspmwm_status mwm_measure_lines(const mwm_scene *scene, mwm_identity *identities) {
    return for_each(&(job){.scene = scene, .identities = identities}, MWM_LINE_REACH, measure);
}
