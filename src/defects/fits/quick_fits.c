/* Keeps the shells that searches find, and fits at once those that come from a patch. */
#include "quick_fits.h"

#include "bonds.h"
#include "fit_kernels.h"

#define COARSE 512 /* steps of a pattern's orientation, in MWM_TURN_UNITs */

static bool has_quick_fit(const mwm_structure *structure) {
    return mwm_shell_of_kernel(structure->is.kernel)->size == structure->largest_shell;
}

/* New points have no shell. */
static cspmwm_status make_room(mwm_quick_fits *quick, size_t count) {
    mwm_fits *fits = &quick->fits;
    if (fits->memory && count == fits->count) return CSPMWM_OK;
    const size_t bytes = (count + 1) * fits->stride;
    void *memory = fits->memory ? realloc(fits->memory, bytes) : mwm_allocate(bytes);
    if (memory) fits->memory = memory;
    void *origins = realloc(quick->origins, (count + 1) * sizeof *quick->origins);
    if (origins) quick->origins = origins;
    void *sizes = realloc(quick->sizes, (count + 1) * sizeof *quick->sizes);
    if (sizes) quick->sizes = sizes;
    if (!memory || !origins || !sizes) return CSPMWM_ERROR_MEMORY;
    memset(quick->origins + fits->count, 0, (count - fits->count) * sizeof *quick->origins);
    fits->count = count;
    return CSPMWM_OK;
}

/* An atom's own image is no bond. */
static bool is_useless(const mwm_quick_fits *quick, size_t atom, uint32_t bond) {
    return (bond > quick->lasting - 1) | (bond == (uint32_t)atom);
}

/* From the fit of the patch's own lattice. Cubic axes are named so that the turn is small. */
static void find_pattern(const mwm_quick_fits *quick, const mwm_patch_lattice *lattice,
                         mwm_pattern *pattern) {
    const mwm_kernel_shell *shell = mwm_shell_of_kernel(quick->structure->is.kernel);
    const mwm_fit_kernels *kernels = MWM_FOR_ISA(mwm_fit_kernels, quick->isa);
    mwm_neighbors neighbors = {0};
    mwm_shell_fits fits = {0};
    const double length = mwm_set_neighbors(&neighbors, 0, shell->size, lattice->vectors);
    pattern->fits = shell->kernel != MWM_HCP_KERNEL && kernels->fit(shell, &neighbors, 1, &fits);
    if (!pattern->fits) return;
    pattern->shrink = mwm_shrink_for(length * lattice->unit);
    for (int k = 0; k < shell->size; k++) pattern->sources[fits.place[k][0]] = (uint8_t)k;
    mwm_local_lattice found[MWM_BATCH];
    kernels->describe(shell, &fits, found);
    mwm_quaternion rounded = {{0}};
    pattern->origin = MWM_IN_PATCH;
    for (int k = 1; k < 4; k++) {
        const double steps = mwm_round((double)found->orientation.part[k] / COARSE);
        pattern->origin = pattern->origin << 8 | (uint8_t)(int)steps;
        rounded.part[k] = steps * COARSE * MWM_TURN_UNIT;
    }
    rounded.part[0] = sqrt(mwm_max(1 - mwm_closeness(rounded, rounded), 0));
    pattern->orientation = mwm_packed(rounded);
}

/* False if the patch's lattice is not the structure's. */
static bool take_patch(const mwm_quick_fits *quick, mwm_pattern *pattern,
                       const mwm_shells *shells) {
    if (shells->lattice->count != (size_t)quick->structure->largest_shell) return false;
    if (shells->begins_patch) find_pattern(quick, shells->lattice, pattern);
    if (!pattern->fits) return false;
    double sizes[MWM_BATCH];
    const unsigned fitting =
        MWM_FOR_ISA(mwm_quick_kernels, quick->isa)
            ->fit_patch(quick->structure, pattern, shells, &quick->fits, sizes);
    for (int lane = 0, count = shells->batch.count; lane < count; lane++) {
        const size_t atom = shells->batch.atoms[lane];
        quick->sizes[atom] = sizes[lane];
        quick->origins[atom] = fitting >> lane & 1 ? pattern->origin : MWM_UNFITTED;
    }
    return true;
}

static cspmwm_status take_shells(void *context, int thread, const mwm_shells *shells) {
    const mwm_quick_fits quick = *(const mwm_quick_fits *)context;
    const int size = quick.structure->largest_shell;
    const bool taken = shells->lattice && take_patch(&quick, &quick.patterns[thread], shells);
    for (int lane = 0; (!taken || quick.lasting) && lane < shells->batch.count; lane++) {
        const size_t atom = shells->batch.atoms[lane];
        mwm_fit *fit = mwm_fit_of(&quick.fits, atom);
        uint32_t unwanted[MWM_FEW_BONDS], *bonds = taken ? unwanted : fit->bonds;
        bool useless = !taken && quick.n != (size_t)size;
        if (!taken) mwm_start_fit(fit, (uint32_t)atom, 0, quick.fits.width);
        for (int k = 0, count = useless ? 0 : size; k < count; k++)
            useless |= is_useless(&quick, atom,
                                  bonds[k] = shells->ids[shells->points[lane][k]] & MWM_INDEX);
        if (useless || !taken) quick.origins[atom] = useless ? MWM_NO_SHELL : MWM_UNFITTED;
    }
    return CSPMWM_OK;
}

static cspmwm_status take_shell(void *context, int thread, mwm_candidates *block, size_t atom) {
    (void)thread;
    const mwm_quick_fits *quick = context;
    const int size = quick->structure->largest_shell;
    mwm_fit *fit = mwm_fit_of(&quick->fits, atom);
    mwm_start_fit(fit, (uint32_t)atom, 0, quick->fits.width);
    bool useless = block->kept != (size_t)size;
    for (int k = 0; !useless && k < size; k++)
        useless = is_useless(quick, atom, fit->bonds[k] = mwm_kept_atom(block, (size_t)k));
    quick->origins[atom] = useless ? MWM_NO_SHELL : MWM_UNFITTED;
    return CSPMWM_OK;
}

cspmwm_status mwm_start_quick_fits(mwm_division *division, const mwm_structure *structure, int n,
                                   mwm_quick_fits *quick) {
    const int width = mwm_width_for(division->structures);
    *quick =
        (mwm_quick_fits){.fits = {.known = division->structures,
                                  .width = width,
                                  .stride = sizeof(mwm_fit) + (size_t)width * sizeof(uint32_t)},
                         .structure = structure,
                         .isa = division->search->isa,
                         .patterns = calloc((size_t)division->threads, sizeof(mwm_pattern)),
                         .n = (size_t)n,
                         .lasting = division->undivided ? 0 : (uint32_t)division->points.owned};
    if (!quick->patterns) return CSPMWM_ERROR_MEMORY;
    if (!has_quick_fit(structure)) return CSPMWM_OK;
    division->shell_log = (mwm_shell_log){take_shell, take_shells, quick};
    return make_room(quick, division->points.owned);
}

static cspmwm_status find_missing_shells(const mwm_frame *frame, mwm_quick_fits *quick) {
    cspmwm_system system = *mwm_bonded(frame);
    uint8_t *roles = malloc(system.count + 1), any = 0;
    if (!roles) return CSPMWM_ERROR_MEMORY;
    const uint32_t *origins = quick->origins;
    for (size_t point = 0; point < system.count; point++)
        any |= roles[point] = system.roles[point] & (origins[point] ? CSPMWM_NEIGHBOR : 0xff);
    system.roles = roles;
    quick->n = (size_t)quick->structure->largest_shell;
    quick->lasting = 0;
    const mwm_query query = {&system,    quick->n, frame->reach, frame->threads,
                             take_shell, quick,    take_shells};
    const cspmwm_status status =
        any & CSPMWM_CENTER ? mwm_search_run(frame->division->search, &query) : CSPMWM_OK;
    mwm_search_shrink(frame->division->search);
    free(roles);
    return status;
}

typedef struct {
    const mwm_frame *frame;
    const mwm_quick_fits *quick;
    uint8_t *is_left;
} job;

static cspmwm_status fit_piece(void *context, int thread, size_t begin, size_t end) {
    (void)thread;
    const job j = *(const job *)context;
    const mwm_fits fits = j.quick->fits;
    const mwm_structure *structure = j.quick->structure;
    /* A patch knew nothing of d, so one of its shells may be out of reach. */
    const double shrink = mwm_shrink_for(j.frame->spacing), *sizes = j.quick->sizes,
                 largest = j.frame->reach / (structure->reach + MWM_ON_SITE * structure->bond);
    const float per_d = (float)(1 / (j.frame->spacing * shrink));
    uint32_t *origins = j.quick->origins, atoms[MWM_PIECE];
    size_t count = 0;
    for (size_t point = begin; point < end; point++) {
        mwm_fit *fit = mwm_fit_of(&fits, point);
        if (origins[point] >= MWM_IN_PATCH && sizes[point] < largest) {
            fit->lattice.size = (float)(sizes[point] * shrink) * per_d;
        } else if (origins[point]) {
            fit->lattice.structure = 0;
            origins[point] = MWM_UNFITTED;
            atoms[count++] = (uint32_t)point;
        } else {
            mwm_start_fit(fit, (uint32_t)point, 0, fits.width);
            j.is_left[point] = j.frame->system.roles[point];
        }
    }
    if (count)
        MWM_FOR_ISA(mwm_quick_kernels, j.quick->isa)
            ->fit_atoms(j.frame, structure, atoms, count, &fits);
    for (size_t k = 0; k < count; k++) {
        mwm_fit *fit = mwm_fit_of(&fits, atoms[k]);
        j.is_left[atoms[k]] = !fit->lattice.structure;
        if (fit->lattice.structure) mwm_rename_axes(&fits, atoms[k]);
    }
    return CSPMWM_OK;
}

cspmwm_status mwm_finish_quick_fits(const mwm_frame *frame, mwm_quick_fits *quick,
                                    mwm_indices *left) {
    const size_t count = mwm_bonded(frame)->count;
    /* A search that makes its own images numbers them as their atoms. */
    if (frame->division->undivided && !frame->wraps) quick->fits.count = 0;
    cspmwm_status status = make_room(quick, count);
    if (!status && has_quick_fit(quick->structure)) status = find_missing_shells(frame, quick);
    if (status) return status;
    job j = {frame, quick, calloc(count + 1, 1)};
    if (j.is_left && MWM_MAKE_ROOM(left, count + 1)) {
        mwm_parallel(frame->threads, count, MWM_PIECE, fit_piece, &j);
        left->count = mwm_list_set(j.is_left, 0, count, left->items);
    } else {
        status = CSPMWM_ERROR_MEMORY;
    }
    free(j.is_left);
    return status;
}

void mwm_quick_fits_release(mwm_quick_fits *quick) {
    free(quick->fits.memory);
    free(quick->origins);
    free(quick->sizes);
    free(quick->patterns);
    *quick = (mwm_quick_fits){0};
}
