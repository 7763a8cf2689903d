// The fix's columns: per atom, global, per cluster and per point defect.
#ifndef CSPMWM_OUTPUTS_H
#define CSPMWM_OUTPUTS_H

#include "detector.h"
#include "ranks/history.h"

namespace cspmwm {

// In each list, those after the mark exist only with `identify yes`.
struct Column {
    enum PerAtom {
        VALUE,
        CLUSTER,
        PLAIN_PER_ATOM,
        KIND = PLAIN_PER_ATOM,
        BURGERS,
        SHARE,
        TRACK,
        PER_ATOM
    };
    enum Global {
        ATOMS,
        CLUSTERS,
        LARGEST,
        BECAME,
        HEALED,
        PLAIN_GLOBAL,
        VACANCIES = PLAIN_GLOBAL,
        INTERSTITIALS,
        FAULT_ATOMS,
        TWIN_ATOMS,
        SURFACE_ATOMS,
        LENGTH,
        GLOBAL
    };
    enum { PLAIN_PER_CLUSTER = 6, ROW_TRACK = 13, PER_CLUSTER = 17, PER_POINT = 5 };
};

// What all ranks hold of one output.
struct Outputs {
    using ClusterRow = std::array<double, Column::PER_CLUSTER>;
    using PointRow = std::array<double, Column::PER_POINT>;

    std::array<double, Column::GLOBAL> counts{};
    std::vector<ClusterRow> clusters;
    std::vector<PointRow> points;

    Outputs() = default;
    // Also sets the per-atom outputs in the slots of the owned atoms.
    Outputs(const Detection &found, size_t owned, Records &slots);

    // Whether it shows the defects of the output before, and no change.
    bool repeats(const Outputs &before) const;
    // For the cluster file.
    std::string lines(int64_t step, size_t columns) const;
};

std::string cluster_header(const std::string &label, const CspOptions &options,
                           const std::string &units, bool identifies);
std::string event_header(const std::string &label, const std::string &units);
std::string event_lines(int64_t step, const std::vector<mwm_event> &events);

} // namespace cspmwm
#endif
