// Makes the fix as some hosts of 2026 do, with setmask() before restart() and never after, and
// prints what it then knows. Its arguments are LAMMPS's, and the input must read a restart file.
#include "atom.h"
#include "fix.h"
#include "input.h"
#include "lammps.h"
#include "modify.h"
#include "utils.h"

#include <cstdio>

using namespace LAMMPS_NS;

namespace {

struct Stored : Modify {
    using Modify::state_restart_global;
};

} // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): an error is to stop the test.
int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    auto *lmp = new LAMMPS(argc, argv, MPI_COMM_WORLD);
    lmp->input->file();
    std::vector<std::string> words = utils::split_words("d all csp/defects 1 4 4 fcc identify yes");
    std::vector<char *> arguments(words.size());
    for (size_t k = 0; k < words.size(); k++) arguments[k] = words[k].data();
    Modify &modify = *lmp->modify;
    Fix *fix =
        modify.fix_map->at("csp/defects")(lmp, static_cast<int>(words.size()), arguments.data());
    fix->setmask();
    fix->restart((modify.*&Stored::state_restart_global)[0]);
    for (int i = 0; modify.nfix_restart_peratom && i < lmp->atom->nlocal; i++)
        fix->unpack_restart(i, 0);
    int flagged = 0;
    for (int i = 0; i < lmp->atom->nlocal; i++) flagged += fix->array_atom[i][1] > 0;
    std::printf("KNOWS %g vacancies, %d atoms\n", fix->compute_vector(5), flagged);
    MPI_Finalize();
}
