/* Keeps the shells that searches find, and fits at once those that come from a patch. */
#include "shell_book.h"

#include "bonds.h"
#include "fit_kernels.h"

#include <stdlib.h>

#define FINE 48.0 /* steps in tan(angle / 2) of a pattern's rotation */

/* New points have no shell. */
static cspmwm_status make_room(mwm_shell_book *book, const mwm_division *division, size_t count) {
    if (book->patterns && count == book->count) return CSPMWM_OK;
    if (!book->patterns) book->patterns = calloc((size_t)division->threads, sizeof *book->patterns);
    const size_t bytes = (count + 1) * sizeof *book->locals;
    void *locals = book->locals ? realloc(book->locals, bytes) : mwm_allocate(bytes);
    if (locals) book->locals = locals;
    void *origins = realloc(book->origins, (count + 1) * sizeof *book->origins);
    if (origins) book->origins = origins;
    void *sizes = realloc(book->sizes, (count + 1) * sizeof *book->sizes);
    if (sizes) book->sizes = sizes;
    if (!book->patterns || !locals || !origins || !sizes) return CSPMWM_ERROR_MEMORY;
    memset(book->origins + book->count, 0, (count - book->count) * sizeof *book->origins);
    book->count = count;
    book->isa = division->search->isa;
    return CSPMWM_OK;
}

/* An atom's own image is no bond. */
static bool is_useless(const mwm_shell_book *book, size_t atom, uint32_t bond) {
    return (bond > book->lasting - 1) | (bond == (uint32_t)atom);
}

/* By way of its axis, with the length tan(angle / 2). Cubic axes are named so that this is short.
 */
static void round_rotation(const mwm_shell_fits *fits, mwm_pattern *pattern) {
    const float (*m)[3][MWM_BATCH] = fits->rotation;
    const double scale = FINE / mwm_max(1.0 + m[0][0][0] + m[1][1][0] + m[2][2][0], 1);
    double axis[3];
    pattern->origin = MWM_IN_PATCH;
    for (int d = 0; d < 3; d++) {
        const int j = (d + 1) % 3, k = (d + 2) % 3;
        const double steps = mwm_round(scale * (m[k][j][0] - m[j][k][0]));
        pattern->origin = pattern->origin << 8 | (uint8_t)(int)steps;
        axis[d] = steps / FINE;
    }
    const double square = mwm_dot(axis, axis);
    for (int d = 0; d < 3; d++) {
        const int j = (d + 1) % 3, k = (d + 2) % 3;
        pattern->rotation[d][d] = (float)((1 - square + 2 * axis[d] * axis[d]) / (1 + square));
        pattern->rotation[k][j] = (float)(2 * (axis[j] * axis[k] + axis[d]) / (1 + square));
        pattern->rotation[j][k] = (float)(2 * (axis[j] * axis[k] - axis[d]) / (1 + square));
    }
}

/* From the fit of the patch's own lattice. */
static void find_pattern(const mwm_shell_book *book, const mwm_patch_lattice *lattice,
                         mwm_pattern *pattern) {
    const mwm_shell *shell = mwm_shell_of(book->crystal);
    mwm_neighbors neighbors = {0};
    mwm_shell_fits fits;
    const double length = mwm_set_neighbors(&neighbors, 0, shell->size, lattice->vectors);
    pattern->fits = shell->crystal != CSPMWM_HCP &&
                    MWM_FOR_ISA(mwm_fit_kernels, book->isa)->fit(shell, &neighbors, 1, &fits);
    if (!pattern->fits) return;
    pattern->shrink = mwm_shrink_for(length * lattice->unit);
    for (int k = 0; k < shell->size; k++) pattern->sources[fits.place[k][0]] = (uint8_t)k;
    round_rotation(&fits, pattern);
}

/* False if the patch's lattice is not the crystal's. */
static bool take_patch(const mwm_shell_book *book, mwm_pattern *pattern, const mwm_shells *shells) {
    const mwm_shell *shell = mwm_shell_of(book->crystal);
    if (shells->lattice->count != (size_t)shell->size) return false;
    if (shells->begins_patch) find_pattern(book, shells->lattice, pattern);
    if (!pattern->fits) return false;
    double sizes[MWM_BATCH];
    const unsigned fitting = MWM_FOR_ISA(mwm_shell_kernels, book->isa)
                                 ->fit_patch(shell, pattern, shells, book->locals, sizes);
    for (int lane = 0, count = shells->batch.count; lane < count; lane++) {
        const size_t atom = shells->batch.atoms[lane];
        book->sizes[atom] = sizes[lane];
        book->origins[atom] = fitting >> lane & 1 ? pattern->origin : MWM_UNFITTED;
    }
    return true;
}

static cspmwm_status take_shells(void *context, int thread, const mwm_shells *shells) {
    const mwm_shell_book book = *(const mwm_shell_book *)context;
    const int size = mwm_shell_of(book.crystal)->size;
    const bool taken = shells->lattice && take_patch(&book, &book.patterns[thread], shells);
    for (int lane = 0; (!taken || book.lasting) && lane < shells->batch.count; lane++) {
        const size_t atom = shells->batch.atoms[lane];
        uint32_t unwanted[MWM_MAX_BONDS], *bonds = taken ? unwanted : book.locals[atom].bonds;
        bool useless = !taken && book.n != (size_t)size;
        if (!taken) mwm_start_local(&book.locals[atom], 0);
        for (int k = 0, count = useless ? 0 : size; k < count; k++)
            useless |= is_useless(&book, atom,
                                  bonds[k] = shells->ids[shells->points[lane][k]] & MWM_INDEX);
        if (useless || !taken) book.origins[atom] = useless ? MWM_NO_SHELL : MWM_UNFITTED;
    }
    return CSPMWM_OK;
}

static cspmwm_status take_shell(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const mwm_shell_book *book = context;
    const size_t inner = mwm_inner_neighbors(book->crystal),
                 size = (size_t)mwm_shell_of(book->crystal)->size;
    book->origins[atom] = MWM_NO_SHELL;
    if (block->kept < inner + size) return CSPMWM_OK;
    if (inner) mwm_keep_tetrahedral_shell(block);
    mwm_start_local(&book->locals[atom], (int)(size + inner));
    bool useless = inner && !mwm_has_four_bonds(block);
    for (size_t k = 0; k < size + inner; k++)
        useless |= is_useless(book, atom, book->locals[atom].bonds[k] = mwm_kept_atom(block, k));
    if (!useless) book->origins[atom] = MWM_UNFITTED;
    return CSPMWM_OK;
}

cspmwm_status mwm_log_shells(mwm_division *division, cspmwm_crystal crystal, int n,
                             mwm_shell_book *book) {
    if (mwm_inner_neighbors(crystal)) return CSPMWM_OK;
    book->crystal = crystal;
    book->n = (size_t)n;
    book->lasting = division->undivided ? 0 : (uint32_t)division->points.owned;
    division->shell_log = (mwm_shell_log){take_shell, take_shells, book};
    return make_room(book, division, division->points.owned);
}

typedef struct {
    const mwm_scene *scene;
    const mwm_shell_book *book;
    uint8_t *roles; /* for the search */
} job;

static cspmwm_status start_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const uint32_t *origins = j.book->origins;
    const uint8_t *roles = j.scene->system.roles;
    for (size_t point = begin; point < end; point++)
        j.roles[point] = (uint8_t)(roles[point] & (origins[point] ? CSPMWM_NEIGHBOR : 0xff));
    for (size_t point = begin; point < end; point++)
        if (!origins[point]) mwm_start_local(&j.book->locals[point], 0);
    return CSPMWM_OK;
}

cspmwm_status mwm_complete_shells(const mwm_division *division, const mwm_scene *scene,
                                  mwm_shell_book *book) {
    cspmwm_system system = *mwm_bonded(scene);
    /* A search that makes its own images numbers them as their atoms. */
    if (division->undivided && !scene->wraps) book->count = 0;
    cspmwm_status status = make_room(book, division, system.count);
    size_t first = 0;
    while (!status && first < system.count && book->origins[first]) first++;
    if (status || first == system.count) return status;
    job j = {scene, book, malloc(system.count)};
    if (!j.roles) return CSPMWM_ERROR_MEMORY;
    mwm_parallel(scene->threads, system.count, MWM_PIECE, start_piece, &j);
    system.roles = j.roles;
    const size_t inner = mwm_inner_neighbors(scene->crystal);
    book->crystal = scene->crystal;
    book->n = inner + (inner > 0) + (size_t)mwm_shell_of(scene->crystal)->size;
    book->lasting = 0;
    const mwm_query query = {.system = &system,
                             .n = book->n,
                             .cutoff = MWM_SHELL_REACH * scene->spacing,
                             .threads = scene->threads,
                             .found = take_shell,
                             .found_batch = inner ? NULL : take_shells,
                             .context = book};
    status = mwm_search_run(division->search, &query);
    mwm_search_shrink(division->search);
    free(j.roles);
    return status;
}

void mwm_shell_book_release(mwm_shell_book *book) {
    free(book->locals);
    free(book->origins);
    free(book->sizes);
    free(book->patterns);
    *book = (mwm_shell_book){0};
}
