/* Fits the crystal's shell to atoms. */
#include "local_lattices.h"

#include "csp/crystal.h"
#include "walk.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLE = 256, MOST_NEIGHBORS = 16 };

typedef struct {
    cspmwm_crystal crystal;
    mwm_local_lattice *locals;
} job;

/* Of an hcp shell: its stretch along c over that along a. */
static double height_of(const mwm_shell_fit *fit) {
    double c[3];
    mwm_apply(&fit->map, (const double[3]){1, 1, 1}, c);
    const double along = mwm_dot(c, c) / 3, all = mwm_square_gap(&fit->map, &(mwm_matrix){{{0}}});
    return sqrt(2 * along / (all - along));
}

/* Beside a fault in diamond, an atom straight opposite a bond is only 2% further than the shell.
 * Drops that one if it is there, and else the furthest, and then the four bonds. */
static void keep_diamond_shell(mwm_candidates *block) {
    enum { BONDS = 4, WITH_SHELL = 16 };
    mwm_sort_kept(block);
    for (size_t k = BONDS; k < WITH_SHELL && block->kept > WITH_SHELL; k++)
        for (size_t bond = 0; bond < BONDS; bond++) {
            double a[3], b[3];
            mwm_kept_vector(block, k, a);
            mwm_kept_vector(block, bond, b);
            const double dot = mwm_dot(a, b);
            if (dot > 0 || dot * dot < 0.92 * block->square[k] * block->square[bond]) continue;
            mwm_swap_kept(block, k, --block->kept);
            break;
        }
    for (size_t k = 0; k < BONDS; k++) mwm_swap_kept(block, k, WITH_SHELL - 1 - k);
}

static cspmwm_status fit_atom(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const job *j = context;
    const mwm_shell *shell = mwm_shell_of(j->crystal), *fault = mwm_fault_shell_of(j->crystal);
    const size_t inner = mwm_inner_neighbors(j->crystal), size = (size_t)shell->size;
    mwm_local_lattice *local = &j->locals[atom];
    if (block->kept < inner + size) return CSPMWM_OK;
    if (inner) keep_diamond_shell(block);
    double r[MWM_MAX_SHELL][3];
    for (size_t k = 0; k < size; k++) mwm_kept_vector(block, k, r[k]);

    mwm_shell_fit fit;
    if (!mwm_fit_shell(shell, r[0], &fit))
        shell = fault && mwm_fit_shell(fault, r[0], &fit) ? fault : NULL;
    for (size_t k = 0; k < size; k++)
        local->bonds[k] = mwm_kept_atom(block, shell ? fit.neighbor[k] : k);
    if (!shell) return CSPMWM_OK;
    local->crystal = (uint8_t)shell->crystal;
    if (shell->crystal == CSPMWM_HCP) local->height = (uint8_t)(128 * height_of(&fit) + 0.5);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            local->rotation[a][b] = (int16_t)mwm_round(fit.rotation.row[a][b] / MWM_TURN_UNIT);
    return CSPMWM_OK;
}

/* Makes centres of the points near flagged atoms; or of all, where looking would save nothing. */
static bool choose_points(const mwm_scene *scene, const uint8_t *flags, uint8_t *roles) {
    size_t flagged = 0;
    for (size_t atom = 0; atom < scene->owned; atom++) flagged += flags[atom] != 0;
    const bool sparse = flagged < scene->owned / 16;
    for (size_t point = 0; point < scene->system.count; point++)
        roles[point] = (uint8_t)(mwm_role(&scene->system, point) & (sparse ? CSPMWM_NEIGHBOR : ~0));
    mwm_array hits = {0};
    bool found = true;
    for (size_t atom = 0; sparse && found && atom < scene->owned; atom++) {
        if (!flags[atom]) continue;
        found = mwm_ball(&scene->balls, mwm_position(scene, atom),
                         MWM_LATTICE_REACH * scene->spacing, &hits);
        for (size_t k = 0; found && k < hits.count; k++) {
            const size_t point = ((const mwm_hit *)hits.memory.data)[k].point;
            roles[point] = (uint8_t)mwm_role(&scene->system, point);
        }
        roles[atom] = (uint8_t)mwm_role(&scene->system, atom);
    }
    mwm_release(&hits.memory);
    return found;
}

cspmwm_status mwm_fit_local_lattices(mwm_search *search, const mwm_scene *scene,
                                     const uint8_t *flags, mwm_local_lattice *locals) {
    for (size_t point = 0; point < scene->system.count; point++) {
        locals[point] = (mwm_local_lattice){0};
        memset(locals[point].bonds, 0xff, sizeof locals[point].bonds);
    }
    const size_t n = mwm_inner_neighbors(scene->crystal) +
                     (size_t)mwm_shell_of(scene->crystal)->size +
                     (scene->crystal == CSPMWM_DIAMOND);
    uint8_t *roles = malloc(scene->system.count + 1);
    cspmwm_system chosen = scene->system;
    chosen.roles = roles;
    cspmwm_status status =
        roles && choose_points(scene, flags, roles) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    if (!status)
        status = mwm_search_run(search, &(mwm_query){&chosen, n, MWM_SHELL_REACH * scene->spacing,
                                                     scene->threads, fit_atom,
                                                     &(job){scene->crystal, locals}, NULL});
    if (!status) mwm_open_bonds(locals, scene->system.count);
    free(roles);
    return status;
}

static cspmwm_status vote(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread, (void)atom;
    mwm_sort_kept(block);
    double r[MOST_NEIGHBORS][3], least = INFINITY;
    for (size_t k = 0; k < block->kept; k++) mwm_kept_vector(block, k, r[k]);
    int best = CSPMWM_NO_CRYSTAL;
    for (int crystal = CSPMWM_FCC; crystal <= CSPMWM_DIAMOND; crystal++) {
        const mwm_shell *shell = mwm_shell_of((cspmwm_crystal)crystal);
        const size_t inner = mwm_inner_neighbors((cspmwm_crystal)crystal);
        mwm_shell_fit fit;
        if (block->kept < inner + (size_t)shell->size || !mwm_fit_shell(shell, r[inner], &fit))
            continue;
        /* Strain alone turns bcc into fcc, so it counts too. */
        const double error = fit.misfit + 4 * fit.strain;
        best = error < least ? crystal : best;
        least = mwm_min(error, least);
    }
    ((double *)context)[best]++;
    return CSPMWM_OK;
}

cspmwm_status mwm_vote_on_crystal(mwm_search *search, const cspmwm_system *system, size_t owned,
                                  double cutoff, double *votes) {
    uint8_t *roles = malloc(system->count + 1);
    if (!roles) return CSPMWM_ERROR_MEMORY;
    size_t centers = 0, seen = 0;
    for (size_t atom = 0; atom < owned; atom++) centers += mwm_role(system, atom) & CSPMWM_CENTER;
    for (size_t atom = 0; atom < system->count; atom++) {
        roles[atom] = (uint8_t)mwm_role(system, atom);
        const bool chosen =
            atom < owned && roles[atom] & CSPMWM_CENTER && seen++ % ((centers / SAMPLE) | 1) == 0;
        if (!chosen) roles[atom] &= CSPMWM_NEIGHBOR;
    }
    cspmwm_system sample = *system;
    sample.roles = roles;
    const cspmwm_status status =
        mwm_search_run(search, &(mwm_query){&sample, MOST_NEIGHBORS, cutoff, 1, vote, votes, NULL});
    free(roles);
    return status;
}

cspmwm_crystal mwm_likelier_crystal(cspmwm_crystal given, const double *votes) {
    int best = given;
    double all = votes[CSPMWM_NO_CRYSTAL];
    for (int crystal = CSPMWM_FCC; crystal <= CSPMWM_DIAMOND; crystal++) {
        all += votes[crystal];
        if (votes[crystal] > votes[best]) best = crystal;
    }
    return votes[best] > 4 * votes[given] && votes[best] > all / 5 ? (cspmwm_crystal)best
                                                                   : CSPMWM_NO_CRYSTAL;
}
