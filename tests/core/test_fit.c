/* The fit of shells whose order is known must agree with the general one, since it depends on the
 * division of the box which of the two an atom gets. */
#include "check.h"

#include "base/matrix.h"
#include "defects/fits/fit_kernels.h"
#include "structures/known.h"

enum { BATCHES = 10000 / STRIDE };

/* Turned a little, so that the axes keep their names, and strained and shaken up to the limits. */
static void make_shell(const mwm_kernel_shell *shell, uint64_t *seed, double r[][3]) {
    const double noise = (0.08 + 0.08 * uniform(seed)) * shell->spacing;
    mwm_matrix map = mwm_identity();
    for (int i = 0; i < 3; i++) {
        const double turn = 0.3 * (uniform(seed) - 0.5);
        map.row[i][(i + 1) % 3] += turn;
        map.row[(i + 1) % 3][i] -= turn;
        for (int j = 0; j < 3; j++) map.row[i][j] += 0.1 * (uniform(seed) - 0.5);
    }
    for (int k = 0; k < shell->size; k++) {
        mwm_apply(&map, shell->vectors[k], r[k]);
        for (int d = 0; d < 3; d++) r[k][d] += noise * (uniform(seed) + uniform(seed) - 1);
    }
}

static void test_both_fits_agree(const mwm_fit_kernels *kernels, const mwm_kernel_shell *shell) {
    uint64_t seed = 1;
    long snug_count = 0;
    for (int batch = 0; batch < BATCHES; batch++) {
        mwm_neighbors neighbors;
        for (int lane = 0; lane < MWM_BATCH; lane++) {
            double r[MWM_MAX_SHELL][3];
            make_shell(shell, &seed, r);
            mwm_set_neighbors(&neighbors, lane, shell->size, (const double (*)[3])r);
        }
        mwm_shell_fits quick, general;
        const unsigned snug = kernels->fit_in_order(shell, &neighbors, &quick);
        CHECK(!(snug & ~kernels->fit(shell, &neighbors, MWM_BATCH, &general)));
        for (int lane = 0; lane < MWM_BATCH; lane++) {
            if (!(snug >> lane & 1)) continue;
            snug_count++;
            for (int k = 0; k < shell->size; k++) CHECK(general.place[k][lane] == (uint32_t)k);
            for (int k = 0; k < 9; k++)
                CHECK(general.rotation[k / 3][k % 3][lane] == quick.rotation[k / 3][k % 3][lane]);
        }
    }
    /* Both sides of the limits are met. */
    CHECK(snug_count > 0.2 * BATCHES * MWM_BATCH && snug_count < 0.9 * BATCHES * MWM_BATCH);
}

/* In each lane, the lattice that is reported puts the neighbours on their places. */
static void test_lattices(const mwm_fit_kernels *kernels, const mwm_structure *structure) {
    const mwm_kernel_shell *shell = mwm_shell_of_kernel(structure->is.kernel);
    uint64_t seed = 2;
    mwm_neighbors neighbors;
    double r[MWM_BATCH][MWM_MAX_SHELL][3], units[MWM_BATCH];
    for (int lane = 0; lane < MWM_BATCH; lane++) {
        mwm_quaternion q;
        for (int k = 0; k < 4; k++) q.part[k] = uniform(&seed) - 0.5;
        const mwm_matrix axes = mwm_matrix_of(mwm_unit_quaternion(q), lane % 2 ? -3 : 2);
        for (int k = 0; k < shell->size; k++)
            mwm_apply(&axes, structure->sites->places[(5 * k + lane) % shell->size].vector,
                      r[lane][k]);
        units[lane] =
            mwm_set_neighbors(&neighbors, lane, shell->size, (const double (*)[3])r[lane]);
    }
    mwm_shell_fits fits;
    mwm_local_lattice lattices[MWM_BATCH];
    CHECK(kernels->fit(shell, &neighbors, MWM_BATCH, &fits) == (1U << MWM_BATCH) - 1);
    kernels->describe(shell, &fits, lattices);
    for (int lane = 0; lane < MWM_BATCH; lane++) {
        const mwm_matrix found = mwm_axes_of(&lattices[lane]),
                         axes = mwm_scaled(&found, units[lane]);
        for (int k = 0; k < shell->size; k++) {
            double x[3];
            mwm_apply(&axes, structure->sites->places[fits.place[k][lane]].vector, x);
            CHECK(mwm_square_distance(x, r[lane][k]) < 1e-6);
        }
    }
}

static void test_shells(cspmwm_workspace *workspace) {
    (void)workspace;
    mwm_isa isa = MWM_PORTABLE;
    CHECK_OK(mwm_choose_isa(&isa));
    test_both_fits_agree(MWM_FOR_ISA(mwm_fit_kernels, isa), mwm_shell_of_kernel(MWM_FCC_KERNEL));
    test_both_fits_agree(MWM_FOR_ISA(mwm_fit_kernels, isa), mwm_shell_of_kernel(MWM_BCC_KERNEL));
    mwm_structures known = {0};
    CHECK_OK(mwm_know_built_in(&known));
    for (int number = CSPMWM_FCC; number <= CSPMWM_BCC; number++)
        test_lattices(MWM_FOR_ISA(mwm_fit_kernels, isa), known.all[number]);
    mwm_structures_release(&known);
}

int main(void) {
    for_each_isa(test_shells);
    return 0;
}
