/* The first look at a system: is it valid, and where are its atoms? */
#include "halo.h"

#include "workspace.h"

#include <float.h>

/* What one run of atoms contributes. Merging pieces in order makes threads irrelevant. */
typedef struct {
    mwm_box pending, neighbors;
    double largest;
} piece;

typedef struct {
    const cspmwm_system *system;
    const mwm_lattice *lattice;
    uint8_t *pending;
    piece *pieces;
} job;

static cspmwm_status run(cspmwm_workspace *workspace, const cspmwm_system *system, mwm_task task,
                         const piece **pieces) {
    job j = {
        system, &workspace->halo.lattice, workspace->pending.data,
        mwm_reserve(&workspace->halo.piece_memory, system->count / MWM_PIECE + 1, sizeof(piece))};
    *pieces = j.pieces;
    return j.pieces ? mwm_parallel(workspace, system->count, MWM_PIECE, task, &j)
                    : CSPMWM_ERROR_MEMORY;
}

static cspmwm_status check_piece(void *context, mwm_worker *worker, size_t begin, size_t end) {
    (void)worker;
    const job j = *(const job *)context;
    const cspmwm_system system = *j.system;
    double largest = 0, sum = 0; /* a maximum can lose a NaN, but a sum cannot */
    for (size_t atom = begin; atom < end; atom++) {
        const double *x = system.positions + 3 * atom;
        largest = mwm_max(largest, mwm_max(mwm_max(fabs(x[0]), fabs(x[1])), fabs(x[2])));
        sum += x[0] + x[1] + x[2];
    }
    for (size_t atom = begin; atom < end; atom++)
        j.pending[atom] = mwm_role(&system, atom) & CSPMWM_CENTER;
    j.pieces[begin / MWM_PIECE].largest = largest;
    return mwm_in_range(largest) && !isnan(sum) ? CSPMWM_OK : CSPMWM_ERROR_NONFINITE;
}

/* Of bytes that have this bit. */
static size_t count_marked(const uint8_t *bytes, size_t count, uint8_t bit) {
    uint32_t sum = 0;
    for (size_t k = 0; k < count; k++) sum += bytes[k] & bit;
    return sum / bit;
}

cspmwm_status mwm_survey_system(cspmwm_workspace *workspace, const cspmwm_system *system) {
    mwm_halo *halo = &workspace->halo;
    if (system->count > MWM_INDEX) return CSPMWM_ERROR_ATOMS;
    if (system->count && !system->positions) return CSPMWM_ERROR_NULL;
    cspmwm_status status = mwm_lattice_of(system, &halo->lattice);
    if (status) return status;
    if (!mwm_reserve(&workspace->pending, system->count, 1)) return CSPMWM_ERROR_MEMORY;

    const piece *pieces = NULL;
    status = run(workspace, system, check_piece, &pieces);
    if (status == CSPMWM_ERROR_NONFINITE) {
        size_t first_bad = 0;
        while (mwm_in_range(system->positions[first_bad])) first_bad++;
        workspace->bad_atom = first_bad / 3;
    }
    if (status) return status;

    halo->rounding = 0;
    for (size_t k = 0; k * MWM_PIECE < system->count; k++)
        halo->rounding = mwm_max(halo->rounding, 32 * DBL_EPSILON * pieces[k].largest);
    halo->neighbors.count =
        system->roles ? count_marked(system->roles, system->count, CSPMWM_NEIGHBOR) : system->count;
    halo->any_hidden = halo->neighbors.count < system->count;
    return CSPMWM_OK;
}

static cspmwm_status locate_piece(void *context, mwm_worker *worker, size_t begin, size_t end) {
    (void)worker;
    const job j = *(const job *)context;
    const cspmwm_system system = *j.system;
    mwm_box pending = mwm_empty_box(), neighbors = pending;
    for (size_t atom = begin; atom < end; atom++) {
        const double *x = system.positions + 3 * atom;
        double at[3] = {x[0], x[1], x[2]};
        if (j.lattice->periodic) {
            mwm_lattice_coordinates(j.lattice, x, at);
            for (int d = 0; d < 3; d++) at[d] -= d < j.lattice->periodic ? mwm_floor(at[d]) : 0;
        }
        if (mwm_role(&system, atom) & CSPMWM_NEIGHBOR) mwm_enclose(&neighbors, at, at);
        if (j.pending[atom]) mwm_enclose(&pending, at, at);
    }
    j.pieces[begin / MWM_PIECE] = (piece){pending, neighbors, 0};
    return CSPMWM_OK;
}

cspmwm_status mwm_survey_pending(cspmwm_workspace *workspace, const cspmwm_system *system) {
    mwm_halo *halo = &workspace->halo;
    halo->pending.count = count_marked(workspace->pending.data, system->count, CSPMWM_CENTER);
    if (halo->lattice.periodic == 3 && halo->pending.count == system->count) {
        /* They most likely fill the cell, and measuring would save nothing. */
        halo->pending.box = halo->neighbors.box = (mwm_box){{0, 0, 0}, {1, 1, 1}};
        return CSPMWM_OK;
    }
    const piece *pieces = NULL;
    cspmwm_status status = run(workspace, system, locate_piece, &pieces);
    halo->pending.box = halo->neighbors.box = mwm_empty_box();
    for (size_t k = 0; !status && k * MWM_PIECE < system->count; k++) {
        mwm_enclose(&halo->pending.box, pieces[k].pending.low, pieces[k].pending.high);
        mwm_enclose(&halo->neighbors.box, pieces[k].neighbors.low, pieces[k].neighbors.high);
    }
    return status;
}
