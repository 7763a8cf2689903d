// The columns of a cluster's row, in the fix's global array and in its file.
#ifndef CSPMWM_CLUSTER_TABLE_H
#define CSPMWM_CLUSTER_TABLE_H

#include "ranks/clusters.h"

namespace cspmwm {

constexpr size_t CLUSTER_COLUMNS = 6;

std::array<double, CLUSTER_COLUMNS> row_of(const Cluster &cluster);
std::string cluster_header(const std::string &label, int n, const std::string &units);
std::string cluster_lines(int64_t step, const std::vector<Cluster> &table);

} // namespace cspmwm
#endif
