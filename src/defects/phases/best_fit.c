/* Finds the lattice that each atom's neighbours fit best, at any scale. */
#include "best_fit.h"

#include "defects/crystal/fit_kernels.h"

/* The fifth neighbour is 1.63 times as far as the fourth in diamond, and no further in a metal. */
#define OPEN 1.25
/* Strain alone turns bcc into fcc, so it counts too. */
#define WEIGHT_OF_STRAIN 4
/* In d: the root mean square distance of the neighbours from their ideal places. */
#define MOST_ERROR 0.11

/* The atoms that wait for a batch to fill, by how many neighbours they bring. */
enum { TETRAHEDRAL, TWELVE, FOURTEEN, QUEUES };

typedef struct {
    mwm_neighbors neighbors;
    size_t atoms[MWM_BATCH];
    int count;
} batch_of_atoms;

typedef struct {
    batch_of_atoms waiting[QUEUES];
} queues;

typedef struct {
    const mwm_fit_kernels *kernels;
    uint8_t *phases;
    mwm_neighborhood *neighborhoods;
    queues *queues;
} job;

static void settle(const job *j, int queue, batch_of_atoms *batch) {
    static const mwm_shell *const shells[] = {&mwm_fcc_shell, &mwm_hcp_shell, &mwm_bcc_shell};
    double least[MWM_BATCH];
    for (int lane = 0; lane < MWM_BATCH; lane++) least[lane] = MOST_ERROR * MOST_ERROR;
    for (int k = 0; batch->count && k < 2 + (queue == FOURTEEN); k++) {
        mwm_shell_fits fits;
        for (unsigned left = j->kernels->fit(shells[k], &batch->neighbors, batch->count, &fits);
             left; left &= left - 1) {
            const int lane = __builtin_ctz(left);
            const double error =
                (fits.misfit[lane] + (double)WEIGHT_OF_STRAIN * fits.strain[lane]) /
                shells[k]->size;
            if (error >= least[lane]) continue;
            least[lane] = error;
            j->phases[batch->atoms[lane]] =
                (uint8_t)(k + (queue == TETRAHEDRAL ? CSPMWM_PHASE_DIAMOND : CSPMWM_PHASE_FCC));
        }
    }
    batch->count = 0;
}

static cspmwm_status queue_atom(void *context, int thread, mwm_candidates *block, size_t atom) {
    const job *j = context;
    j->phases[atom] = CSPMWM_PHASE_DISORDERED;
    if (block->kept < MWM_NEAREST) return CSPMWM_OK;
    mwm_sort_kept(block);
    const bool open = block->square[4] > OPEN * OPEN * block->square[3];
    if (open && block->kept < MWM_TETRAHEDRAL_NEIGHBORS - 1) return CSPMWM_OK;
    if (open) mwm_keep_tetrahedral_shell(block);
    if (j->neighborhoods) {
        mwm_neighborhood *own = &j->neighborhoods[atom];
        own->count = MWM_NEAREST;
        for (size_t k = 0; k < MWM_NEAREST; k++) own->nearest[k] = mwm_kept_atom(block, k);
    }
    const int queue = open ? TETRAHEDRAL : block->kept < MWM_MAX_SHELL ? TWELVE : FOURTEEN;
    batch_of_atoms *batch = &j->queues[thread].waiting[queue];
    const int n = queue == FOURTEEN ? MWM_MAX_SHELL : MWM_NEAREST;
    double r[MWM_MAX_SHELL][3];
    for (int k = 0; k < n; k++) mwm_kept_vector(block, (size_t)k, r[k]);
    mwm_set_neighbors(&batch->neighbors, batch->count, n, (const double (*)[3])r);
    batch->atoms[batch->count++] = atom;
    if (batch->count == MWM_BATCH) settle(j, queue, batch);
    return CSPMWM_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the job writes to it. */
cspmwm_status mwm_fit_any_lattice(mwm_search *search, const cspmwm_system *system, double cutoff,
                                  int threads, uint8_t *phases, mwm_neighborhood *neighborhoods) {
    mwm_per_thread memory = {0};
    job j = {MWM_FOR_ISA(mwm_fit_kernels, search->isa), phases, neighborhoods,
             mwm_states_for(&memory, threads, sizeof(queues))};
    if (!j.queues) return CSPMWM_ERROR_MEMORY;
    const cspmwm_status status =
        mwm_search_run(search, &(mwm_query){system, MWM_TETRAHEDRAL_NEIGHBORS, cutoff, threads,
                                            queue_atom, &j, NULL});
    for (int thread = 0; thread < threads; thread++)
        for (int queue = 0; queue < QUEUES; queue++)
            settle(&j, queue, &j.queues[thread].waiting[queue]);
    mwm_release(&memory.memory);
    return status;
}
