/* Fits the crystal's shell to atoms. */
#include "local_lattices.h"

#include "bonds.h"
#include "fit_kernels.h"

#include <stdlib.h>

enum { ATOMS = MWM_SIZE_SUMS, ON_LATTICE, UNSOUND, SUMS };

typedef struct {
    const mwm_scene *scene;
    const mwm_shell_book *book;
    double (*sums)[MWM_SIZE_SUMS]; /* of each piece */
} job;

/* Lists the points that still need a fit, and adds up the sizes of the others. A patch knew nothing
 * of d, so one of its shells may be out of reach. */
static size_t list_unfitted(const job *j, size_t begin, size_t end, uint32_t *atoms) {
    const mwm_scene *scene = j->scene;
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    const double shrink = mwm_shrink_for(scene->spacing), *sizes = j->book->sizes,
                 largest = MWM_SHELL_REACH / MWM_SNUG_REACH * scene->spacing / shell->spacing;
    const float parts = (float)(MWM_PARTS_OF_D / (scene->spacing * shrink));
    uint32_t *origins = j->book->origins;
    size_t count = 0;
    int64_t fitted = 0, sum = 0;
    for (size_t point = begin; point < end; point++) {
        if (origins[point] >= MWM_IN_PATCH && sizes[point] < largest) {
            if (point >= scene->owned) continue;
            fitted++;
            /* NOLINTNEXTLINE(bugprone-incorrect-roundings): positive, and as in the kernel. */
            sum += (int32_t)(parts * (float)(sizes[point] * shrink) + 0.5F);
        } else if (origins[point]) {
            if (origins[point] != MWM_UNFITTED) mwm_start_local(&scene->locals[point], shell->size);
            origins[point] = MWM_UNFITTED;
            atoms[count++] = (uint32_t)point;
        }
    }
    double *sums = j->sums[begin / MWM_PIECE];
    sums[MWM_FITTED] = (double)fitted;
    sums[MWM_WIDTH] = sums[MWM_HEIGHT] = (double)sum;
    return count;
}

static cspmwm_status fit_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_shell_kernels *kernels = MWM_FOR_ISA(mwm_shell_kernels, j.scene->balls.isa);
    const mwm_shell *fault = mwm_fault_shell_of(j.scene->crystal);
    uint32_t atoms[MWM_PIECE];
    size_t count = list_unfitted(&j, begin, end, atoms);
    count = kernels->fit_atoms(j.scene, mwm_shell_of(j.scene->crystal), atoms, count,
                               j.sums[begin / MWM_PIECE]);
    if (fault) kernels->fit_atoms(j.scene, fault, atoms, count, NULL);
    return CSPMWM_OK;
}

static cspmwm_status fit_shells(const mwm_division *division, mwm_scene *scene,
                                mwm_shell_book *book, double sums[SUMS]) {
    const size_t count = mwm_bonded(scene)->count, pieces = count / MWM_PIECE + 1;
    job j = {scene, book, calloc(pieces, sizeof *j.sums)};
    const cspmwm_status status =
        j.sums ? mwm_complete_shells(division, scene, book) : CSPMWM_ERROR_MEMORY;
    scene->locals = book->locals;
    book->locals = NULL;
    if (!status) mwm_parallel(scene->threads, count, MWM_PIECE, fit_piece, &j);
    for (size_t piece = 0; !status && piece < pieces; piece++)
        for (int k = 0; k < MWM_SIZE_SUMS; k++) sums[k] += j.sums[piece][k];
    free(j.sums);
    return status;
}

static void count_atoms(const mwm_scene *scene, double sums[SUMS]) {
    const mwm_shell *shell = mwm_shell_of(scene->crystal);
    const uint8_t sound = (uint8_t)(MWM_PER_BOND * shell->size + (int)shell->crystal);
    uint32_t neighbors = 0, on_lattice = 0, unsound = 0;
    for (size_t atom = 0; atom < scene->owned; atom++) {
        neighbors += mwm_is_neighbor(scene, atom);
        on_lattice += mwm_is_on_lattice(scene, atom);
        unsound += scene->tags[atom] != sound;
    }
    sums[ATOMS] = neighbors;
    sums[ON_LATTICE] = on_lattice;
    sums[UNSOUND] = unsound;
}

cspmwm_status mwm_fit_local_lattices(const mwm_division *division, mwm_scene *scene,
                                     mwm_shell_book *book) {
    double sums[SUMS] = {0};
    cspmwm_status status = mwm_agree(&division->processes, fit_shells(division, scene, book, sums));
    if (!status) status = mwm_open_bonds(scene, book->origins);
    mwm_shell_book_release(book);
    if (status) return status;
    count_atoms(scene, sums);
    mwm_sum_over(&division->processes, sums, SUMS);
    scene->atoms = sums[ATOMS];
    scene->on_lattice = sums[ON_LATTICE];
    scene->unsound = sums[UNSOUND];
    scene->strained = sums[MWM_STRAINED];
    const double unit = scene->spacing / MWM_PARTS_OF_D / mwm_max(sums[MWM_FITTED], 1);
    scene->width = unit * sums[MWM_WIDTH];
    scene->height = unit * sums[MWM_HEIGHT];
    return CSPMWM_OK;
}
