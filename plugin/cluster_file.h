// The `file` of fix csp/defects. Rank 0 writes; every method is collective, to share its errors.
#ifndef CSPMWM_CLUSTER_FILE_H
#define CSPMWM_CLUSTER_FILE_H

#include "clusters.h"

#include <cstdio>

namespace cspmwm {

class ClusterFile : protected LAMMPS_NS::Pointers {
  public:
    // Checks that the path can be written, but leaves what it holds.
    ClusterFile(LAMMPS_NS::LAMMPS *lmp, const Analysis &analysis, std::string path);

    // The first call empties the file and writes the header.
    void start();
    void write(const std::vector<Cluster> &table);

  private:
    struct Close {
        void operator()(std::FILE *file) const { std::fclose(file); }
    };

    void open(const char *mode);
    void flush();
    void share_error(int number) const;

    const Analysis &analysis_;
    std::string path_;
    std::unique_ptr<std::FILE, Close> file_;
    bool started_ = false;
};

} // namespace cspmwm
#endif
