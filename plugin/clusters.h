// Joins the core's local clusters across ranks and periodic boundaries. Ranks exchange only the
// defect atoms near their borders, and one summary per cluster.
#ifndef CSPMWM_CLUSTERS_H
#define CSPMWM_CLUSTERS_H

#include "analysis.h"

namespace cspmwm {

// The defect atoms that one rank owns.
struct Defects {
    std::vector<Vec> positions;
    std::vector<LAMMPS_NS::tagint> ids;
    std::vector<double> values;
};

struct Cluster {
    LAMMPS_NS::bigint id, size;
    Vec center;
    double largest;
};

struct Clusters {
    std::vector<Cluster> table;         // by ID; the same on every rank
    std::vector<LAMMPS_NS::bigint> ids; // of each owned defect's cluster; 0 if that is too small
};

// Collective.
Clusters find_clusters(LAMMPS_NS::LAMMPS *lmp, const Analysis &analysis, Defects defects,
                       double link, int minsize);

} // namespace cspmwm
#endif
