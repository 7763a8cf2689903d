// The fix's columns: per atom, global, per cluster and per point defect.
#include "outputs.h"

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

Outputs::Outputs(const Ranks &ranks, const Detection &found, Records &slots) {
    const OwnedAtoms &atoms = found.atoms;
    for (size_t i = 0; i < atoms.rows.size(); i++) {
        double *row = &slots.outputs[i * slots.columns];
        const bool was = slots.marks[i].cluster > 0, is = atoms.rows[i] >= 0;
        counts[Column::BECAME] += is && !was;
        counts[Column::HEALED] += was && !is;
        std::fill_n(row, slots.columns, 0.0);
        row[Column::VALUE] = atoms.values[i];
        if (!is) continue;
        const cspmwm_cluster &cluster = found.table[atoms.rows[i]].cluster;
        row[Column::CLUSTER] = static_cast<double>(cluster.id);
        if (atoms.verdicts.empty()) continue;
        const mwm_verdict &verdict = atoms.verdicts[i];
        row[Column::KIND] = mwm_final_kind(verdict.kind, &cluster);
        if (row[Column::KIND] == CSPMWM_KIND_DISLOCATION) {
            row[Column::BURGERS] = mwm_burgers_length(&verdict);
            row[Column::SHARE] = verdict.length;
        }
        counts[Column::FAULT_ATOMS] += verdict.kind == CSPMWM_KIND_STACKING_FAULT;
        counts[Column::TWIN_ATOMS] += verdict.kind == CSPMWM_KIND_TWIN;
        counts[Column::SURFACE_ATOMS] += verdict.kind == CSPMWM_KIND_SURFACE;
    }
    counts = ranks.sum(counts);

    for (const mwm_cluster_row &row : found.table) {
        const cspmwm_cluster &cluster = row.cluster;
        clusters.push_back(row_of(cluster));
        counts[Column::ATOMS] += static_cast<double>(cluster.size);
        counts[Column::CLUSTERS]++;
        counts[Column::LARGEST] =
            std::max(counts[Column::LARGEST], static_cast<double>(cluster.size));
        counts[Column::VACANCIES] += static_cast<double>(cluster.vacancies);
        counts[Column::INTERSTITIALS] += static_cast<double>(cluster.interstitials);
        counts[Column::LENGTH] += cluster.length;
    }
    for (const cspmwm_point_defect &p : found.points)
        points.push_back(doubles(found.table[p.cluster].cluster.id, p.sign, p.position[0],
                                 p.position[1], p.position[2]));
}

void Outputs::add_tracks(const Tracks &tracks, const Detection &found, Records &slots) {
    for (size_t row = 0; row < clusters.size(); row++) {
        const mwm_body &body = tracks.tracks[tracks.of_rows[row]].body;
        clusters[row][Column::ROW_TRACK] = static_cast<double>(body.contents.number);
        std::copy_n(body.center, 3, &clusters[row][Column::ROW_TRACK + 1]);
    }
    for (size_t i = 0; i < found.atoms.rows.size(); i++)
        if (found.atoms.rows[i] >= 0)
            slots.outputs[i * slots.columns + Column::TRACK] =
                clusters[found.atoms.rows[i]][Column::ROW_TRACK];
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
