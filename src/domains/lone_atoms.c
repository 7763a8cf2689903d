/* The CSP of the few atoms whose neighbours lie beyond the halo. */
#include "lone_atoms.h"

#include "csp/crystal.h"
#include "territories.h"

#include <stdlib.h>
#include <string.h>

/* A question, with the lone atom's position; or an answer, with the vector to a neighbour. */
typedef struct {
    double x[3];
    uint32_t lone; /* its place among the asker's */
    uint32_t atom; /* its own number, if the asker is asking itself */
} note;
typedef MWM_ARRAY(note) notes;

typedef struct {
    mwm_division *division;
    mwm_indices lone;
    mwm_partners partners;
    notes notes;
    cspmwm_status refusal; /* of a search, which must not stop the messages */
} job;

static cspmwm_status ask(job *j, double cutoff) {
    const mwm_division *division = j->division;
    const uint32_t *atoms = j->lone.items, count = (uint32_t)j->lone.count;
    const double range = cutoff * (1 + 1e-6);
    const cspmwm_status status = mwm_find_partners(division, range, &j->partners);
    for (size_t k = 0; !status && k < j->partners.count; k++)
        for (uint32_t lone = 0; atoms && lone < count; lone++) {
            const int rank = j->partners.ranks[k];
            const double *x = division->points.positions + 3 * (size_t)atoms[lone];
            if (mwm_gap_to_territory(division, rank, x) > range) continue;
            const note question = {{x[0], x[1], x[2]},
                                   lone,
                                   rank == division->processes.rank ? atoms[lone] : MWM_NO_ATOM};
            if (!MWM_PUSH(&j->notes, question)) return CSPMWM_ERROR_MEMORY;
            j->partners.out[k]++;
        }
    return status ? status : MWM_TRADE(&division->processes, &j->partners, &j->notes);
}

static bool answer_one(job *j, mwm_tree *tree, note question, size_t n, double cutoff,
                       notes *answers) {
    if (!j->refusal) j->refusal = mwm_tree_search(tree, question.x, question.atom, n, cutoff);
    for (size_t k = 0; !j->refusal && k < tree->vectors.count; k++) {
        memcpy(question.x, tree->vectors.items[k], sizeof question.x);
        if (!MWM_PUSH(answers, question)) return false;
    }
    return j->refusal != CSPMWM_ERROR_MEMORY;
}

static cspmwm_status answer(job *j, size_t n, double cutoff) {
    const cspmwm_system own = mwm_periodic_system(j->division);
    mwm_tree *tree = &j->division->search->tree;
    notes answers = {0};
    bool done = !j->notes.count || !mwm_tree_build(tree, &own, j->division->search->rounding);
    const note *questions = j->notes.items;
    for (size_t k = 0, next = 0; k < j->partners.count; k++) {
        const size_t before = answers.count;
        for (const size_t end = next + j->partners.in[k]; done && next < end; next++)
            done = answer_one(j, tree, questions[next], n, cutoff, &answers);
        j->partners.out[k] = answers.count - before;
    }
    MWM_CLEAR(&j->notes);
    j->notes = answers;
    return done ? MWM_TRADE(&j->division->processes, &j->partners, &j->notes) : CSPMWM_ERROR_MEMORY;
}

/* All lone atoms lie at the origin, and each has a list of its own answers. */
typedef struct {
    double *positions;
    uint8_t *roles;
    int *counts, *indices, **rows;
} listing;

static bool list_answers(const job *j, listing *l) {
    const size_t centers = j->lone.count, count = centers + j->notes.count;
    *l = (listing){calloc(count, sizeof(double[3])), malloc(count), calloc(centers, sizeof(int)),
                   malloc(count * sizeof(int)), (int **)malloc(centers * sizeof(int *))};
    if (!l->positions || !l->roles || !l->counts || !l->indices || !l->rows) return false;
    memset(l->roles, CSPMWM_CENTER, centers);
    memset(l->roles + centers, CSPMWM_NEIGHBOR, j->notes.count);
    const note *answers = j->notes.items;
    for (size_t k = 0; k < j->notes.count; k++) l->counts[answers[k].lone]++;
    for (size_t lone = 0, end = 0; lone < centers; lone++)
        l->rows[lone] = l->indices + (end += (size_t)l->counts[lone]);
    for (size_t k = 0; k < j->notes.count; k++) {
        *--l->rows[answers[k].lone] = (int)(centers + k);
        memcpy(l->positions + 3 * (centers + k), answers[k].x, sizeof answers[k].x);
    }
    return true;
}

static void take_results(const job *j, const cspmwm_results *own, cspmwm_results *results) {
    for (size_t lone = 0; lone < j->lone.count; lone++) {
        const size_t atom = j->lone.items[lone];
        results->values[atom] = own->values[lone];
        if (results->mean_square) results->mean_square[atom] = own->mean_square[lone];
        if (results->spacing) results->spacing[atom] = own->spacing[lone];
        if (results->off_center) results->off_center[atom] = own->off_center[lone];
        if (results->axes)
            memcpy(results->axes + 9 * atom, own->axes + 9 * lone, sizeof(double[9]));
    }
    results->short_count = own->short_count;
    results->tied_count += own->tied_count;
    results->reach = own->reach;
}

static cspmwm_status evaluate(const job *j, const cspmwm_options *options, cspmwm_crystal crystal,
                              cspmwm_results *results) {
    const size_t centers = j->lone.count;
    listing l = {0};
    double *numbers = malloc(centers * sizeof(double[13]));
    cspmwm_status status = CSPMWM_ERROR_MEMORY;
    if (list_answers(j, &l) && numbers) {
        const cspmwm_list list = {l.counts, (const int *const *)l.rows, -1, INFINITY};
        const cspmwm_system system = {.count = centers + j->notes.count,
                                      .positions = l.positions,
                                      .roles = l.roles,
                                      .list = &list};
        cspmwm_results own = {.values = numbers,
                              .mean_square = numbers + centers,
                              .spacing = numbers + 2 * centers,
                              .off_center = numbers + 3 * centers,
                              .axes = results->axes ? numbers + 4 * centers : NULL};
        status = mwm_centrosymmetry(j->division->search, j->division->matchers, options, crystal,
                                    &system, (mwm_shell_log){0}, &own);
        if (!status) take_results(j, &own, results);
    }
    free(numbers);
    free(l.positions);
    free(l.roles);
    free(l.counts);
    free(l.indices);
    free((void *)l.rows);
    return status;
}

cspmwm_status mwm_csp_of_lone_atoms(mwm_division *division, const cspmwm_options *options,
                                    cspmwm_crystal crystal, cspmwm_results *results) {
    job j = {.division = division};
    cspmwm_status status = CSPMWM_OK;
    for (uint32_t atom = 0; !status && atom < division->points.owned; atom++)
        if (division->points.roles[atom] & CSPMWM_CENTER && isnan(results->values[atom]) &&
            !MWM_PUSH(&j.lone, atom))
            status = CSPMWM_ERROR_MEMORY;
    if (!status) status = ask(&j, options->cutoff);
    if (!status) status = answer(&j, mwm_neighbors_needed(crystal, options->n), options->cutoff);
    if (!status) status = j.refusal;
    if (!status && j.lone.count) status = evaluate(&j, options, crystal, results);
    MWM_CLEAR(&j.lone);
    MWM_CLEAR(&j.notes);
    mwm_partners_release(&j.partners);
    return status;
}
