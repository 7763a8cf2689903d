// Joins the core's local clusters across ranks and periodic boundaries. Neighbouring ranks exchange
// the defect atoms near their borders; only the finished table goes to all.
#ifndef CSPMWM_CLUSTERS_H
#define CSPMWM_CLUSTERS_H

#include "parallel_csp.h"

namespace cspmwm {

// What is known of each atom that one rank owns.
struct OwnedAtoms {
    std::vector<Vec> positions; // which ParallelCsp has just seen
    std::vector<int64_t> ids;
    std::vector<double> values;
    std::vector<mwm_verdict> verdicts; // empty without identification
    std::vector<int64_t> rows;         // of its cluster, or MWM_UNFLAGGED or MWM_UNLISTED
};

// Collective. Clusters the atoms that `defects` lists, and sets their rows. Returns the table, by
// ID.
std::vector<mwm_cluster_row> find_clusters(const Ranks &ranks, const ParallelCsp &csp,
                                           const Box &box, OwnedAtoms &owned,
                                           const std::vector<size_t> &defects, double link,
                                           int minsize);

} // namespace cspmwm
#endif
