/* Fits the crystal's shell to atoms. */
#include "local_lattices.h"

#include "bonds.h"
#include "csp/crystal.h"
#include "fit_kernels.h"

#include <string.h>

/* Sums over the owned atoms that fit the crystal. Whole numbers add up alike in any order. */
enum { FITTED, WIDTH, HEIGHT, ATOMS, ON_LATTICE, SUMS };
#define PARTS_OF_D 0x1p20

/* One thread's atoms that wait for a batch to fill: for the crystal's shell, and for a fault's. */
typedef struct {
    mwm_batch crystal, fault;
    double sums[SUMS];
} queues;

typedef struct {
    const mwm_scene *scene;
    cspmwm_crystal crystal;
    const mwm_fit_kernels *kernels;
    mwm_local_lattice *locals;
    queues *queues;
} job;

/* The map's stretch along its own rotation, which vibration does not bias. */
static void add_size(const mwm_scene *scene, const mwm_shell_fit *fit, double sums[SUMS]) {
    double all = 0, mapped[3], turned[3];
    for (int d = 0; d < 3; d++) all += mwm_dot(fit->map.row[d], fit->rotation.row[d]);
    mwm_apply(&fit->map, (const double[3]){1, 1, 1}, mapped);
    mwm_apply(&fit->rotation, (const double[3]){1, 1, 1}, turned);
    const double height = (mwm_is_hexagonal(scene->crystal) ? mwm_dot(mapped, turned) : all) / 3,
                 parts = PARTS_OF_D / scene->spacing;
    sums[FITTED]++;
    sums[WIDTH] += mwm_round(parts * (all - height) / 2);
    sums[HEIGHT] += mwm_round(parts * height);
}

static void keep_fit(const mwm_shell *shell, const mwm_shell_fit *fit, mwm_local_lattice *local) {
    uint32_t found[MWM_MAX_SHELL];
    memcpy(found, local->bonds, sizeof found);
    for (int k = 0; k < shell->size; k++) local->bonds[k] = found[fit->neighbor[k]];
    local->crystal = (uint8_t)shell->crystal;
    for (int a = 0; a < 3; a++)
        for (int b = 0; b < 3; b++)
            local->rotation[a][b] =
                (int16_t)mwm_round(fit->rotation.row[a][b] * (1 / MWM_TURN_UNIT));
}

/* The atoms' bonds must be set, in the order of their vectors. Returns a bit for each misfit. */
static unsigned try_shell(const job *j, const mwm_shell *shell, const mwm_batch *batch,
                          double *sums) {
    mwm_shell_fit fits[MWM_BATCH];
    const unsigned fitting = j->kernels->fit(shell, batch, fits);
    for (unsigned left = fitting; left; left &= left - 1) {
        const int lane = __builtin_ctz(left);
        keep_fit(shell, &fits[lane], &j->locals[batch->atoms[lane]]);
        if (sums && batch->atoms[lane] < j->scene->owned) add_size(j->scene, &fits[lane], sums);
    }
    return ~fitting & ((1U << batch->count) - 1);
}

static void try_faults(const job *j, mwm_batch *waiting) {
    if (waiting->count) try_shell(j, mwm_fault_shell_of(j->crystal), waiting, NULL);
    waiting->count = 0;
}

static void try_crystal(const job *j, int thread, const mwm_batch *batch) {
    const mwm_shell *fault = mwm_fault_shell_of(j->crystal);
    mwm_batch *waiting = &j->queues[thread].fault;
    for (unsigned left = try_shell(j, mwm_shell_of(j->crystal), batch, j->queues[thread].sums);
         fault && left; left &= left - 1) {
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
    if (inner) mwm_keep_tetrahedral_shell(block);
    for (size_t k = 0; k < size + inner; k++) j->locals[atom].bonds[k] = mwm_kept_atom(block, k);
    if (inner && !mwm_has_four_bonds(block)) return CSPMWM_OK;
    mwm_batch *waiting = &j->queues[thread].crystal;
    mwm_add_to_batch(block, size, atom, waiting);
    if (waiting->count < MWM_BATCH) return CSPMWM_OK;
    try_crystal(j, thread, waiting);
    waiting->count = 0;
    return CSPMWM_OK;
}

static cspmwm_status fit_centers(mwm_search *search, const mwm_scene *scene, double sums[SUMS]) {
    mwm_per_thread memory = {0};
    job j = {scene, scene->crystal, MWM_FOR_ISA(mwm_fit_kernels, search->isa), scene->locals,
             mwm_states_for(&memory, scene->threads, sizeof(queues))};
    if (!j.queues) return CSPMWM_ERROR_MEMORY;
    const size_t inner = mwm_inner_neighbors(scene->crystal);
    const mwm_query query = {.system = mwm_bonded(scene),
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
        for (int k = 0; k < SUMS; k++) sums[k] += j.queues[thread].sums[k];
    }
    mwm_release(&memory.memory);
    return status;
}

static cspmwm_status clear_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    mwm_local_lattice none = {0}, *locals = context;
    memset(none.bonds, 0xff, sizeof none.bonds);
    for (size_t point = begin; point < end; point++) locals[point] = none;
    return CSPMWM_OK;
}

cspmwm_status mwm_fit_local_lattices(mwm_division *division, mwm_scene *scene) {
    mwm_parallel(scene->threads, mwm_bonded(scene)->count, MWM_PIECE, clear_piece, scene->locals);
    double sums[SUMS] = {0};
    cspmwm_status status =
        mwm_agree(&division->processes, fit_centers(division->search, scene, sums));
    mwm_search_shrink(division->search);
    if (!status) status = mwm_open_bonds(scene);
    if (status) return status;
    for (size_t atom = 0; atom < scene->owned; atom++) {
        sums[ATOMS] += mwm_is_neighbor(scene, atom);
        sums[ON_LATTICE] += mwm_is_on_lattice(scene, atom);
    }
    mwm_sum_over(&division->processes, sums, SUMS);
    scene->atoms = sums[ATOMS];
    scene->on_lattice = sums[ON_LATTICE];
    const double unit = scene->spacing / PARTS_OF_D / mwm_max(sums[FITTED], 1);
    scene->width = unit * sums[WIDTH];
    scene->height = unit * sums[HEIGHT];
    return CSPMWM_OK;
}
