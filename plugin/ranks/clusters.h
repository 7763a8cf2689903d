// Joins the core's local clusters across ranks and periodic boundaries. Neighbouring ranks exchange
// the defect atoms near their borders; only the finished table goes to all.
#ifndef CSPMWM_CLUSTERS_H
#define CSPMWM_CLUSTERS_H

#include "parallel_csp.h"

namespace cspmwm {

// The defect atoms that one rank owns.
struct DefectAtoms {
    std::vector<Vec> positions;
    std::vector<int64_t> ids;
    std::vector<double> values;
};

struct Cluster {
    int64_t id, size;
    Vec center;
    double largest;
};

struct Clusters {
    std::vector<Cluster> table; // by ID; the same on every rank
    std::vector<int64_t> ids;   // of each owned defect's cluster; 0 if that is too small
};

// Collective. The defects are among the points that csp has just seen.
Clusters find_clusters(const Ranks &ranks, const ParallelCsp &csp, const Box &box,
                       const DefectAtoms &defects, double link, int minsize);

} // namespace cspmwm
#endif
