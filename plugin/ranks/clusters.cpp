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

Clusters find_clusters(const Ranks &ranks, const ParallelCsp &csp, const Box &box,
                       const DefectAtoms &defects, double link, int minsize) {
    const size_t owned = defects.ids.size();
    Atoms atoms{defects.positions, std::vector<uint8_t>(owned, CSPMWM_CENTER | CSPMWM_NEIGHBOR)};
    const Halo halo(ranks, box, csp.territories().routes(box, link, "link"), atoms);
    const cspmwm_system system = atoms.system();
    std::vector<int64_t> fragment_of(system.count);
    csp.check(cspmwm_clusters(csp.workspace(), &system, link, fragment_of.data()));

    Merger merger(ranks, halo, std::move(fragment_of), defects.ids);
    const int64_t hops = merger.spread_labels();
    for (size_t i = 0; i < owned; i++)
        mwm_cluster_add_atom(&merger.of(i).sum, &box.lattice, atoms.positions[i].data(),
                             merger.of(i).label.shift.data(), defects.values[i]);
    merger.collect_sums(hops);

    Clusters clusters;
    for (const Fragment &root : merger.fragments) {
        if (root.label.hops > 0 || root.sum.size < minsize) continue;
        Cluster cluster{root.label.id, root.sum.size, {}, root.sum.largest};
        mwm_cluster_center(&root.sum, &box.lattice, box.middle.data(), cluster.center.data());
        clusters.table.push_back(cluster);
    }
    clusters.table = ranks.share(clusters.table);
    const auto by_id = [](const Cluster &a, const Cluster &b) { return a.id < b.id; };
    std::sort(clusters.table.begin(), clusters.table.end(), by_id);

    for (size_t i = 0; i < owned; i++) {
        const Cluster own{merger.of(i).label.id, 0, {}, 0};
        const bool listed =
            std::binary_search(clusters.table.begin(), clusters.table.end(), own, by_id);
        clusters.ids.push_back(listed ? own.id : 0);
    }
    return clusters;
}

} // namespace cspmwm
