#include "clusters.h"

#include "halo.h"

#include <algorithm>
#include <cmath>
#include <map>

using namespace LAMMPS_NS;

namespace cspmwm {
namespace {

// A fragment is a local cluster of owned and halo points, numbered by its first point.
struct Label {
    bigint id = MAXBIGINT;
    Vec shift{};      // the lattice vectors that bring the fragment beside the atom with that ID
    bigint spans = 0; // bit d: the cluster meets its own image along direction d
};

// A cluster's part on one rank, or the sum of such parts.
struct Tally {
    bigint id = 0, size = 0, spans = 0;
    Vec sum{}; // of lattice coordinates
    double largest = 0;

    void add(const Tally &part) {
        id = part.id;
        size += part.size;
        spans |= part.spans;
        for (int d = 0; d < 3; d++) sum[d] += part.sum[d];
        largest = std::max(largest, part.largest);
    }
};

// Passes the smallest ID from fragment to fragment until none changes.
void spread_labels(LAMMPS *lmp, const Halo &halo, const std::vector<int64_t> &fragment_of,
                   std::vector<Label> &labels) {
    const size_t owned = labels.size();
    for (int any_changed = 1; any_changed;) {
        const auto offers = halo.forward<Label>([&](const Halo::Image &image) {
            Label label = labels[fragment_of[image.owned]];
            for (int d = 0; d < 3; d++) label.shift[d] -= image.shift[d];
            return label;
        });
        int changed = 0;
        for (size_t k = 0; k < offers.size(); k++) {
            const auto fragment = static_cast<size_t>(fragment_of[owned + k]);
            if (fragment >= owned) continue;
            Label &label = labels[fragment];
            if (offers[k].id < label.id) {
                label = offers[k];
                changed = 1;
            }
            // Two routes to one atom that end in different images have gone round the box.
            for (int d = 0; d < 3 && offers[k].id == label.id; d++)
                if (offers[k].shift[d] != label.shift[d]) label.spans |= 1 << d;
        }
        MPI_Allreduce(&changed, &any_changed, 1, MPI_INT, MPI_MAX, lmp->world);
    }
}

// Each cluster is summed on one rank, chosen by its ID.
std::map<bigint, Tally> sum_over_ranks(LAMMPS *lmp, const std::map<bigint, Tally> &parts) {
    const int ranks = lmp->comm->nprocs;
    std::vector<Tally> outgoing;
    std::vector<int> counts(ranks);
    for (const auto &[id, part] : parts) {
        outgoing.push_back(part);
        counts[id % ranks]++;
    }
    std::sort(outgoing.begin(), outgoing.end(),
              [&](const Tally &a, const Tally &b) { return a.id % ranks < b.id % ranks; });
    std::map<bigint, Tally> totals;
    for (const Tally &part : exchange(lmp, std::move(outgoing), std::move(counts)))
        totals[part.id].add(part);
    return totals;
}

Vec center_of(const Domain *domain, const Cell &cell, const Tally &total) {
    const Vec middle = cell.to_lattice(box_point(domain, {0.5, 0.5, 0.5}));
    Vec at;
    for (int d = 0; d < 3; d++) {
        at[d] = total.spans >> d & 1 ? middle[d] : total.sum[d] / static_cast<double>(total.size);
        // The nudge keeps rounding from choosing between the two sides of a boundary.
        if (cell.periodic[d]) at[d] -= std::floor(at[d] - middle[d] + 0.5 + 1e-9);
    }
    return cell.shifted({}, at);
}

} // namespace

Clusters find_clusters(LAMMPS *lmp, const Analysis &analysis, Defects defects, double link,
                       int minsize) {
    const size_t owned = defects.ids.size();
    Atoms atoms{std::move(defects.positions), {}};
    const Halo halo(lmp, atoms.positions, link);
    const cspmwm_system system = atoms.system();
    std::vector<int64_t> fragment_of(system.count);
    analysis.check(cspmwm_clusters(analysis.workspace(), &system, link, fragment_of.data()));

    std::vector<Label> labels(owned);
    for (size_t i = 0; i < owned; i++)
        labels[fragment_of[i]].id = std::min<bigint>(labels[fragment_of[i]].id, defects.ids[i]);
    spread_labels(lmp, halo, fragment_of, labels);

    const Cell cell(lmp->domain);
    std::map<bigint, Tally> parts;
    for (size_t i = 0; i < owned; i++) {
        const Label &label = labels[fragment_of[i]];
        const Vec at = cell.to_lattice(cell.shifted(atoms.positions[i], label.shift));
        parts[label.id].add({label.id, 1, label.spans, at, defects.values[i]});
    }

    Clusters clusters;
    for (const auto &[id, total] : sum_over_ranks(lmp, parts))
        if (total.size >= minsize)
            clusters.table.push_back(
                {id, total.size, center_of(lmp->domain, cell, total), total.largest});
    clusters.table = share(lmp, std::move(clusters.table));
    const auto by_id = [](const Cluster &a, const Cluster &b) { return a.id < b.id; };
    std::sort(clusters.table.begin(), clusters.table.end(), by_id);

    for (size_t i = 0; i < owned; i++) {
        const Cluster own{labels[fragment_of[i]].id, 0, {}, 0};
        const bool listed =
            std::binary_search(clusters.table.begin(), clusters.table.end(), own, by_id);
        clusters.ids.push_back(listed ? own.id : 0);
    }
    return clusters;
}

} // namespace cspmwm
