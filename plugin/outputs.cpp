// The fix's columns: per atom, global, per cluster and per point defect.
#include "outputs.h"

#include <algorithm>

namespace cspmwm {
namespace {

template <class... Number> auto doubles(Number... numbers) {
    return std::array<double, sizeof...(Number)>{static_cast<double>(numbers)...};
}

Outputs::ClusterRow row_of(const cspmwm_cluster &c) {
    return doubles(c.id, c.size, c.center[0], c.center[1], c.center[2], c.largest, c.kind,
                   c.vacancies, c.interstitials, c.length, c.burgers[0], c.burgers[1], c.burgers[2],
                   0, 0, 0, 0);
}

} // namespace

Outputs::Outputs(const Detection &found, size_t owned, Records &slots) {
    const cspmwm_defects &all = found.defects;
    const mwm_totals &totals = found.totals;
    counts = doubles(0, all.cluster_count, 0, totals.became, totals.healed, 0, 0,
                     totals.fault_atoms, totals.twin_atoms, totals.surface_atoms, 0);
    for (size_t row = 0; row < all.cluster_count; row++) {
        const cspmwm_cluster &cluster = all.clusters[row];
        clusters.push_back(row_of(cluster));
        counts[Column::ATOMS] += static_cast<double>(cluster.size);
        counts[Column::LARGEST] =
            std::max(counts[Column::LARGEST], static_cast<double>(cluster.size));
        counts[Column::VACANCIES] += static_cast<double>(cluster.vacancies);
        counts[Column::INTERSTITIALS] += static_cast<double>(cluster.interstitials);
        counts[Column::LENGTH] += cluster.length;
        if (!found.tracks_of_rows) continue;
        const mwm_defect &defect = found.tracks.tracks[found.tracks_of_rows[row]].defect;
        clusters[row][Column::ROW_TRACK] = static_cast<double>(defect.contents.number);
        std::copy_n(defect.center, 3, &clusters[row][Column::ROW_TRACK + 1]);
    }
    for (const cspmwm_point_defect *p = all.points; p < all.points + all.point_count; p++)
        points.push_back(doubles(all.clusters[p->cluster].id, p->sign, p->position[0],
                                 p->position[1], p->position[2]));
    for (size_t i = 0; i < owned; i++) {
        const ClusterRow own = all.rows[i] < 0 ? ClusterRow{} : clusters[all.rows[i]];
        const auto row =
            doubles(all.values[i], own[0], all.kinds[i], all.burgers ? all.burgers[i] : 0,
                    all.lengths ? all.lengths[i] : 0, own[Column::ROW_TRACK]);
        std::copy_n(row.begin(), slots.columns, &slots.outputs[i * slots.columns]);
    }
}

bool Outputs::repeats(const Outputs &before) const {
    const auto same = [&](int first, int end) {
        return std::equal(counts.begin() + first, counts.begin() + end,
                          before.counts.begin() + first);
    };
    return counts[Column::BECAME] == 0 && counts[Column::HEALED] == 0 && same(0, Column::BECAME) &&
           same(Column::VACANCIES, Column::FAULT_ATOMS);
}

std::string Outputs::lines(int64_t step, size_t columns) const {
    std::string text;
    for (const ClusterRow &row : clusters) {
        text += std::to_string(step);
        for (size_t k = 0; k < columns; k++) text += " " + to_text(row[k]);
        text += '\n';
    }
    return text;
}

std::string cluster_header(const std::string &label, const CspOptions &options,
                           const std::string &units, bool identifies) {
    return "# " + label + ", N = " + std::to_string(options.n) + ", units " + units +
           ": one line per cluster\n# step id size x y z largest_csp" +
           (identifies ? " kind vacancies interstitials length bx by bz track xu yu zu\n" : "\n");
}

std::string event_header(const std::string &label, const std::string &units) {
    return "# " + label + ", units " + units +
           ": one line per event\n"
           "# step event track kind vacancies interstitials other other_kind other_vacancies "
           "other_interstitials x y z since\n";
}

std::string event_lines(int64_t step, const std::vector<mwm_event> &events) {
    static const char *const TYPES[] = {"birth", "death", "merger", "split", "recombination"};
    static const char *const KINDS[] = {"none", "vacancy",     "interstitial", "fault",
                                        "twin", "dislocation", "surface",      "other"};
    std::string text;
    for (const mwm_event &event : events) {
        text += std::to_string(step) + " " + TYPES[event.type];
        for (const mwm_contents &c : {event.track, event.other})
            text += " " + std::to_string(c.number) + " " + KINDS[c.kind] + " " +
                    std::to_string(c.vacancies) + " " + std::to_string(c.interstitials);
        for (const double x : event.place) text += " " + to_text(x);
        text += " " + std::to_string(event.since) + "\n";
    }
    return text;
}

} // namespace cspmwm
