/* Fits the crystal's shell to atoms. */
#include "local_lattices.h"

#include "bonds.h"
#include "shell_kernels.h"

#include <stdlib.h>
#include <string.h>

enum { ATOMS = MWM_SIZE_SUMS, ON_LATTICE, SUMS };

typedef struct {
    const mwm_scene *scene;
    bool logged;                   /* the owned atoms' bonds hold what the CSP found */
    uint8_t *roles;                /* for the search */
    uint8_t *has_shell;            /* that is worth a fit */
    double (*sums)[MWM_SIZE_SUMS]; /* of each piece */
} job;

cspmwm_status mwm_log_shells(mwm_division *division, cspmwm_crystal crystal, int n,
                             mwm_scene *scene) {
    if (mwm_inner_neighbors(crystal) || n != mwm_shell_of(crystal)->size) return CSPMWM_OK;
    const size_t bytes = (division->points.owned + 1) * sizeof *scene->locals;
    scene->locals = mwm_in_large_pages(malloc(bytes), bytes);
    if (!scene->locals) return CSPMWM_ERROR_MEMORY;
    division->shell_log =
        (mwm_shell_log){scene->locals->bonds, sizeof *scene->locals / sizeof(uint32_t)};
    return CSPMWM_OK;
}

/* An image has another number now, and an atom's own image is no bond. */
static bool are_owned(const uint32_t *bonds, int size, uint32_t atom, uint32_t owned) {
    unsigned foreign = bonds[0] == MWM_NO_BOND;
    for (int k = 0; k < size && bonds[0] != MWM_NO_BOND; k++)
        foreign |= (bonds[k] >= owned) | (bonds[k] == atom);
    return !foreign;
}

static cspmwm_status start_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const int size = mwm_shell_of(j.scene->crystal)->size;
    const uint32_t logged = j.logged ? (uint32_t)j.scene->owned : 0;
    for (uint32_t point = (uint32_t)begin; point < end; point++) {
        mwm_local_lattice *local = &j.scene->locals[point];
        const unsigned role = j.scene->system.roles[point];
        const bool known = point < logged && role && are_owned(local->bonds, size, point, logged);
        memset(local, 0, offsetof(mwm_local_lattice, bonds));
        for (int k = known ? size : 0; k < MWM_MAX_BONDS; k += 2)
            local->bonds[k] = local->bonds[k + 1] = MWM_NO_BOND;
        j.has_shell[point] = known;
        j.roles[point] = (uint8_t)(known ? role & ~(unsigned)CSPMWM_CENTER : role);
    }
    return CSPMWM_OK;
}

static cspmwm_status take_shells(void *context, int thread, const mwm_shells *shells) {
    (void)thread;
    const job *j = context;
    const int size = mwm_shell_of(j->scene->crystal)->size;
    for (int lane = 0; lane < shells->batch.count; lane++) {
        mwm_copy_shell(shells, lane, size, j->scene->locals[shells->batch.atoms[lane]].bonds);
        j->has_shell[shells->batch.atoms[lane]] = true;
    }
    return CSPMWM_OK;
}

static cspmwm_status take_shell(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const job *j = context;
    const size_t inner = mwm_inner_neighbors(j->scene->crystal),
                 size = (size_t)mwm_shell_of(j->scene->crystal)->size;
    if (block->kept < inner + size) return CSPMWM_OK;
    if (inner) mwm_keep_tetrahedral_shell(block);
    for (size_t k = 0; k < size + inner; k++)
        j->scene->locals[atom].bonds[k] = mwm_kept_atom(block, k);
    j->has_shell[atom] = !inner || mwm_has_four_bonds(block);
    return CSPMWM_OK;
}

static cspmwm_status find_shells(mwm_search *search, job *j) {
    const mwm_scene *scene = j->scene;
    cspmwm_system system = *mwm_bonded(scene);
    mwm_parallel(scene->threads, system.count, MWM_PIECE, start_piece, j);
    if (!memchr(j->has_shell, false, system.count)) return CSPMWM_OK;
    system.roles = j->roles;
    const size_t inner = mwm_inner_neighbors(scene->crystal);
    const mwm_query query = {.system = &system,
                             .n = inner + (inner > 0) + (size_t)mwm_shell_of(scene->crystal)->size,
                             .cutoff = MWM_SHELL_REACH * scene->spacing,
                             .threads = scene->threads,
                             .found = take_shell,
                             .found_batch = inner ? NULL : take_shells,
                             .context = j};
    const cspmwm_status status = mwm_search_run(search, &query);
    mwm_search_shrink(search);
    return status;
}

static cspmwm_status fit_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_shell_kernels *kernels = MWM_FOR_ISA(mwm_shell_kernels, j.scene->balls.isa);
    const mwm_shell *fault = mwm_fault_shell_of(j.scene->crystal);
    uint32_t atoms[MWM_PIECE];
    size_t count = 0;
    for (size_t point = begin; point < end; point++) {
        atoms[count] = (uint32_t)point;
        count += j.has_shell[point];
    }
    count = kernels->fit_atoms(j.scene, mwm_shell_of(j.scene->crystal), atoms, count,
                               j.sums[begin / MWM_PIECE]);
    if (fault) kernels->fit_atoms(j.scene, fault, atoms, count, NULL);
    return CSPMWM_OK;
}

static cspmwm_status fit_shells(mwm_division *division, mwm_scene *scene, double sums[SUMS]) {
    const size_t count = mwm_bonded(scene)->count, pieces = count / MWM_PIECE + 1;
    /* A search that makes its own images numbers them as their atoms. */
    job j = {scene, scene->locals && (scene->wraps || !division->undivided), malloc(count + 1),
             malloc(count + 1), calloc(pieces, sizeof *j.sums)};
    mwm_local_lattice *locals = realloc(scene->locals, (count + 1) * sizeof *locals);
    if (locals) scene->locals = locals;
    const cspmwm_status status = locals && j.roles && j.has_shell && j.sums
                                     ? find_shells(division->search, &j)
                                     : CSPMWM_ERROR_MEMORY;
    if (!status) mwm_parallel(scene->threads, count, MWM_PIECE, fit_piece, &j);
    for (size_t piece = 0; !status && piece < pieces; piece++)
        for (int k = 0; k < MWM_SIZE_SUMS; k++) sums[k] += j.sums[piece][k];
    free(j.roles);
    free(j.has_shell);
    free(j.sums);
    return status;
}

cspmwm_status mwm_fit_local_lattices(mwm_division *division, mwm_scene *scene) {
    double sums[SUMS] = {0};
    cspmwm_status status = mwm_agree(&division->processes, fit_shells(division, scene, sums));
    if (!status) status = mwm_open_bonds(scene);
    if (status) return status;
    for (size_t atom = 0; atom < scene->owned; atom++) {
        sums[ATOMS] += mwm_is_neighbor(scene, atom);
        sums[ON_LATTICE] += mwm_is_on_lattice(scene, atom);
    }
    mwm_sum_over(&division->processes, sums, SUMS);
    scene->atoms = sums[ATOMS];
    scene->on_lattice = sums[ON_LATTICE];
    const double unit = scene->spacing / MWM_PARTS_OF_D / mwm_max(sums[MWM_FITTED], 1);
    scene->width = unit * sums[MWM_WIDTH];
    scene->height = unit * sums[MWM_HEIGHT];
    return CSPMWM_OK;
}
