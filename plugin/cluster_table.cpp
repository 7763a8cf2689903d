// The columns of a cluster's row, in the fix's global array and in its file.
#include "cluster_table.h"

namespace cspmwm {

std::array<double, CLUSTER_COLUMNS> row_of(const Cluster &cluster) {
    return {static_cast<double>(cluster.id),
            static_cast<double>(cluster.size),
            cluster.center[0],
            cluster.center[1],
            cluster.center[2],
            cluster.largest};
}

std::string cluster_header(const std::string &label, int n, const std::string &units) {
    return "# " + label + ", N = " + std::to_string(n) + ", units " + units +
           ": one line per cluster\n# step id size x y z largest_csp\n";
}

std::string cluster_lines(int64_t step, const std::vector<Cluster> &table) {
    std::string lines;
    for (const Cluster &cluster : table) {
        lines += std::to_string(step);
        for (const double value : row_of(cluster)) lines += " " + to_text(value);
        lines += "\n";
    }
    return lines;
}

} // namespace cspmwm
