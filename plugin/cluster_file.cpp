#include "cluster_file.h"

#include "comm.h"
#include "update.h"

#include <cerrno>
#include <cstring>
#include <utility>

namespace cspmwm {

ClusterFile::ClusterFile(LAMMPS_NS::LAMMPS *lmp, const Analysis &analysis, std::string path)
    : Pointers(lmp), analysis_(analysis), path_(std::move(path)) {
    open("a");
}

void ClusterFile::start() {
    if (started_) return;
    open("w");
    started_ = true;
    if (file_)
        std::fprintf(file_.get(),
                     "# %s, N = %d, units %s: one line per cluster\n"
                     "# step id size x y z largest_csp\n",
                     analysis_.label().c_str(), analysis_.options.n, update->unit_style);
    flush();
}

void ClusterFile::write(const std::vector<Cluster> &table) {
    for (size_t row = 0; file_ && row < table.size(); row++) {
        const Cluster &c = table[row];
        std::fprintf(file_.get(), "%lld %lld %lld %.10g %.10g %.10g %.10g\n",
                     static_cast<long long>(update->ntimestep), static_cast<long long>(c.id),
                     static_cast<long long>(c.size), c.center[0], c.center[1], c.center[2],
                     c.largest);
    }
    flush();
}

void ClusterFile::open(const char *mode) {
    if (comm->me == 0) file_.reset(std::fopen(path_.c_str(), mode));
    share_error(comm->me == 0 && !file_ ? errno : 0);
}

void ClusterFile::flush() {
    const bool failed = file_ && (std::fflush(file_.get()) != 0 || std::ferror(file_.get()));
    share_error(failed ? errno : 0);
}

void ClusterFile::share_error(int number) const {
    MPI_Bcast(&number, 1, MPI_INT, 0, world);
    if (number) analysis_.fail("cannot write the file '" + path_ + "': " + std::strerror(number));
}

} // namespace cspmwm
