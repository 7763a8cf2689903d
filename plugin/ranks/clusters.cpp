// Joins the core's local clusters across ranks and periodic boundaries.
#include "clusters.h"

#include <limits>

namespace cspmwm {
namespace {

struct Label {
    int64_t id = std::numeric_limits<int64_t>::max();
    Vec shift{};      // the lattice vectors that bring the fragment beside the atom with that ID
    int64_t hops = 0; // from the fragment that holds that atom
};

// A local cluster of owned and halo points, numbered by its first point.
struct Fragment {
    Label label;
    size_t source = 0; // the halo point that brought the label
    mwm_cluster_sum sum{};
};

class Merger {
  public:
    Merger(const Ranks &ranks, const Halo &halo, std::vector<int64_t> fragment_of,
           const std::vector<int64_t> &ids)
        : fragments(ids.size()), ranks_(ranks), halo_(halo), fragment_of_(std::move(fragment_of)) {
        for (size_t i = 0; i < ids.size(); i++) of(i).label.id = std::min(of(i).label.id, ids[i]);
    }

    std::vector<Fragment> fragments;

    Fragment &of(size_t owned) { return fragments[fragment_of_[owned]]; }

    // Passes the smallest ID from fragment to fragment until none changes. Returns the most hops.
    int64_t spread_labels() {
        for (std::vector<Label> offers;;) {
            halo_.forward(offers, [&](const Halo::Image &image) {
                Label label = of(image.owned).label;
                for (int d = 0; d < 3; d++) label.shift[d] -= halo_.shift_of(image)[d];
                label.hops++;
                return label;
            });
            bool changed = false;
            for (size_t point = fragments.size(); point < offers.size(); point++)
                changed |= consider(point, offers[point]);
            int64_t hops = 0;
            for (const Fragment &fragment : fragments) hops = std::max(hops, fragment.label.hops);
            const auto all = ranks_.max<2>({1.0 * changed, static_cast<double>(hops)});
            if (all[0] == 0) return static_cast<int64_t>(all[1]);
        }
    }

    // The sums go back the way that the labels came, the furthest first.
    void collect_sums(int64_t hops) {
        for (; hops > 0; hops--) {
            std::vector<Halo::Reply<mwm_cluster_sum>> parts;
            for (const Fragment &fragment : fragments)
                if (fragment.label.hops == hops) parts.push_back({fragment.source, fragment.sum});
            for (const auto &part : halo_.reply(std::move(parts)))
                mwm_cluster_add(&of(part.point).sum, &part.record);
        }
    }

  private:
    bool consider(size_t point, const Label &offer) {
        if (static_cast<size_t>(fragment_of_[point]) >= fragments.size()) return false;
        Fragment &fragment = of(point);
        if (offer.id < fragment.label.id) {
            fragment = {offer, point, {}};
            return true;
        }
        // Two routes to one atom that end in different images have gone round the box.
        for (int d = 0; d < 3 && offer.id == fragment.label.id; d++)
            if (offer.shift[d] != fragment.label.shift[d]) fragment.sum.spans |= 1 << d;
        return false;
    }

    const Ranks &ranks_;
    const Halo &halo_;
    std::vector<int64_t> fragment_of_;
};

} // namespace

std::vector<mwm_cluster_row> find_clusters(const Ranks &ranks, const ParallelCsp &csp,
                                           const Box &box, OwnedAtoms &owned,
                                           const std::vector<size_t> &defects, double link,
                                           int minsize) {
    Atoms atoms;
    std::vector<int64_t> ids;
    for (const size_t i : defects) {
        atoms.positions.push_back(owned.positions[i]);
        atoms.roles.push_back(CSPMWM_CENTER | CSPMWM_NEIGHBOR);
        ids.push_back(owned.ids[i]);
    }
    const Halo halo(ranks, box, csp.territories().routes(box, link, "link"), atoms);
    const cspmwm_system system = atoms.system();
    std::vector<int64_t> fragment_of(system.count);
    csp.check(cspmwm_clusters(csp.workspace(), &system, link, fragment_of.data()));

    Merger merger(ranks, halo, std::move(fragment_of), ids);
    const int64_t hops = merger.spread_labels();
    for (size_t k = 0; k < defects.size(); k++) {
        const mwm_verdict verdict =
            owned.verdicts.empty() ? mwm_verdict{} : owned.verdicts[defects[k]];
        mwm_cluster_add_atom(&merger.of(k).sum, &box.lattice, atoms.positions[k].data(),
                             merger.of(k).label.shift.data(), owned.values[defects[k]], &verdict);
    }
    merger.collect_sums(hops);

    std::vector<mwm_cluster_row> table;
    for (const Fragment &root : merger.fragments) {
        if (root.label.hops > 0 || root.sum.size < minsize) continue;
        table.push_back(
            mwm_cluster_row_of(&root.sum, root.label.id, &box.lattice, box.middle.data()));
        table.back().owner = ranks.me();
    }
    table = ranks.share(table);
    std::sort(table.begin(), table.end(),
              [](const auto &a, const auto &b) { return a.cluster.id < b.cluster.id; });

    for (size_t k = 0; k < defects.size(); k++) {
        const int64_t id = merger.of(k).label.id;
        const auto row = std::partition_point(
            table.begin(), table.end(), [&](const auto &other) { return other.cluster.id < id; });
        if (row != table.end() && row->cluster.id == id)
            owned.rows[defects[k]] = row - table.begin();
    }
    return table;
}

} // namespace cspmwm
