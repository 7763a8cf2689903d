/* Fits the crystal's shell to atoms. */
#include "local_lattices.h"

#include "bonds.h"
#include "csp/crystal.h"
#include "fit_kernels.h"

#include <stdlib.h>
#include <string.h>

/* One thread's atoms that wait for a batch to fill: for the crystal's shell, and for a fault's. */
typedef struct {
    mwm_batch crystal, fault;
} queues;

typedef struct {
    cspmwm_crystal crystal;
    const mwm_fit_kernels *kernels;
    mwm_local_lattice *locals;
    queues *queues;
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

static void keep_fit(const mwm_shell *shell, const mwm_shell_fit *fit, mwm_local_lattice *local) {
    uint32_t found[MWM_MAX_SHELL];
    memcpy(found, local->bonds, sizeof found);
    for (int k = 0; k < shell->size; k++) local->bonds[k] = found[fit->neighbor[k]];
    local->crystal = (uint8_t)shell->crystal;
    if (shell->crystal == CSPMWM_HCP) local->height = (uint8_t)(128 * height_of(fit) + 0.5);
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            local->rotation[a][b] =
                (int16_t)mwm_round(fit->rotation.row[a][b] * (1 / MWM_TURN_UNIT));
}

/* The atoms' bonds must be set, in the order of their vectors. Returns a bit for each misfit. */
static unsigned try_shell(const job *j, const mwm_shell *shell, const mwm_batch *batch) {
    mwm_shell_fit fits[MWM_BATCH];
    const unsigned fitting = j->kernels->fit(shell, batch, fits);
    for (unsigned left = fitting; left; left &= left - 1)
        keep_fit(shell, &fits[__builtin_ctz(left)], &j->locals[batch->atoms[__builtin_ctz(left)]]);
    return ~fitting & ((1U << batch->count) - 1);
}

static void try_faults(const job *j, mwm_batch *waiting) {
    if (waiting->count) try_shell(j, mwm_fault_shell_of(j->crystal), waiting);
    waiting->count = 0;
}

static void try_crystal(const job *j, int thread, const mwm_batch *batch) {
    const mwm_shell *fault = mwm_fault_shell_of(j->crystal);
    mwm_batch *waiting = &j->queues[thread].fault;
    for (unsigned left = try_shell(j, mwm_shell_of(j->crystal), batch); fault && left;
         left &= left - 1) {
        mwm_copy_lane(batch, __builtin_ctz(left), fault->size, waiting, waiting->count);
        if (++waiting->count == MWM_BATCH) try_faults(j, waiting);
    }
}

static cspmwm_status fit_shells(void *context, int thread, const mwm_shells *shells) {
    const job *j = context;
    const int size = mwm_shell_of(j->crystal)->size;
    for (int lane = 0; lane < shells->batch.count; lane++) {
        uint32_t *bonds = j->locals[shells->batch.atoms[lane]].bonds;
        for (int k = 0; k < size; k++) bonds[k] = shells->ids[shells->points[lane][k]] & MWM_INDEX;
    }
    try_crystal(j, thread, &shells->batch);
    return CSPMWM_OK;
}

static cspmwm_status queue_atom(void *context, int thread, mwm_candidates *block, size_t atom) {
    const job *j = context;
    const size_t inner = mwm_inner_neighbors(j->crystal),
                 size = (size_t)mwm_shell_of(j->crystal)->size;
    if (block->kept < inner + size) return CSPMWM_OK;
    if (inner) keep_diamond_shell(block);
    for (size_t k = 0; k < size; k++) j->locals[atom].bonds[k] = mwm_kept_atom(block, k);
    mwm_batch *waiting = &j->queues[thread].crystal;
    mwm_add_to_batch(block, size, atom, waiting);
    if (waiting->count < MWM_BATCH) return CSPMWM_OK;
    try_crystal(j, thread, waiting);
    waiting->count = 0;
    return CSPMWM_OK;
}

static cspmwm_status fit_centers(mwm_search *search, const mwm_scene *scene,
                                 const cspmwm_system *system, mwm_local_lattice *locals) {
    mwm_per_thread memory = {0};
    job j = {scene->crystal, MWM_FOR_ISA(mwm_fit_kernels, search->isa), locals,
             mwm_states_for(&memory, scene->threads, sizeof(queues))};
    if (!j.queues) return CSPMWM_ERROR_MEMORY;
    const size_t inner = mwm_inner_neighbors(scene->crystal);
    const mwm_query query = {.system = system,
                             .n = inner + (inner > 0) + (size_t)mwm_shell_of(scene->crystal)->size,
                             .cutoff = MWM_SHELL_REACH * scene->spacing,
                             .threads = scene->threads,
                             .found = queue_atom,
                             .found_batch = inner ? NULL : fit_shells,
                             .context = &j};
    const cspmwm_status status = mwm_search_run(search, &query);
    for (int thread = 0; thread < scene->threads; thread++) {
        try_crystal(&j, thread, &j.queues[thread].crystal);
        try_faults(&j, &j.queues[thread].fault);
    }
    mwm_release(&memory.memory);
    return status;
}

/* Makes centres of the points near the box around the flagged atoms. */
static void choose_by_box(const mwm_scene *scene, const uint8_t *flags, uint8_t *roles) {
    mwm_box box = mwm_empty_box();
    for (size_t atom = 0; atom < scene->owned; atom++)
        if (flags[atom] || scene->wraps)
            mwm_enclose(&box, mwm_position(scene, atom), mwm_position(scene, atom));
    const double reach = MWM_LATTICE_REACH * scene->spacing;
    for (size_t point = 0; point < mwm_bonded(scene)->count; point++) {
        const double *x = mwm_position(scene, point);
        double gap[3];
        for (int d = 0; d < 3; d++) gap[d] = x[d] - mwm_max(mwm_min(x[d], box.high[d]), box.low[d]);
        roles[point] = (uint8_t)(mwm_role(&scene->system, point) &
                                 (mwm_dot(gap, gap) < reach * reach ? ~0 : CSPMWM_NEIGHBOR));
    }
}

/* Makes centres of the points near flagged atoms; roughly, where a close look would save nothing.
 */
static bool choose_points(const mwm_scene *scene, const uint8_t *flags, uint8_t *roles) {
    size_t flagged = 0;
    for (size_t atom = 0; atom < scene->owned; atom++) flagged += flags[atom] != 0;
    if (flagged >= scene->owned / 64) {
        choose_by_box(scene, flags, roles);
        return true;
    }
    for (size_t point = 0; point < mwm_bonded(scene)->count; point++)
        roles[point] = (uint8_t)(mwm_role(&scene->system, point) & CSPMWM_NEIGHBOR);
    mwm_array hits = {0};
    bool found = true;
    for (size_t atom = 0; found && atom < scene->owned; atom++) {
        if (!flags[atom]) continue;
        found = mwm_ball(&scene->balls, mwm_position(scene, atom),
                         MWM_LATTICE_REACH * scene->spacing, &hits);
        for (size_t k = 0; found && k < hits.count; k++) {
            const size_t point =
                mwm_bonded_point(scene, ((const mwm_hit *)hits.memory.data)[k].point);
            roles[point] = (uint8_t)mwm_role(&scene->system, point);
        }
        roles[atom] = (uint8_t)mwm_role(&scene->system, atom);
    }
    mwm_release(&hits.memory);
    return found;
}

cspmwm_status mwm_fit_local_lattices(mwm_search *search, const mwm_scene *scene,
                                     const uint8_t *flags) {
    mwm_local_lattice *locals = scene->locals;
    for (size_t point = 0; point < mwm_bonded(scene)->count; point++) {
        locals[point] = (mwm_local_lattice){0};
        memset(locals[point].bonds, 0xff, sizeof locals[point].bonds);
    }
    uint8_t *roles = malloc(mwm_bonded(scene)->count + 1);
    cspmwm_system chosen = *mwm_bonded(scene);
    chosen.roles = roles;
    cspmwm_status status =
        roles && choose_points(scene, flags, roles) ? CSPMWM_OK : CSPMWM_ERROR_MEMORY;
    if (!status) status = fit_centers(search, scene, &chosen, locals);
    if (!status) mwm_open_bonds(locals, mwm_bonded(scene)->count);
    free(roles);
    return status;
}
