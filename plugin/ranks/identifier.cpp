// Takes the core's steps of identification on all ranks, with the messages between them.
#include "identifier.h"

#include <utility>

namespace cspmwm {

Identifier::Identifier(const Ranks &ranks, const ParallelCsp &csp, const Box &box,
                       const CspOptions &options, double spacing, Atoms atoms)
    : ranks_(ranks), csp_(csp), box_(box), atoms_(std::move(atoms)) {
    scene_.crystal = options.crystal;
    scene_.spacing = spacing;
    scene_.owned = atoms_.positions.size();
    scene_.threads = 1;
    mwm_count_threads(options.threads, &scene_.threads);
}

std::vector<mwm_verdict> Identifier::judge(const std::vector<uint8_t> &flags) {
    const double depth = mwm_scene_depth(scene_.spacing);
    const Halo halo(ranks_, box_, csp_.territories().routes(box_, depth, "cutoff"), atoms_);
    for (size_t point = scene_.owned; point < atoms_.roles.size(); point++)
        atoms_.roles[point] |= CSPMWM_CENTER;
    scene_.system = atoms_.system();

    std::vector<mwm_verdict> verdicts(scene_.owned);
    cspmwm_status status =
        mwm_judge_atoms(mwm_search_of(csp_.workspace()), &scene_, flags.data(), verdicts.data());
    for (const auto step : {mwm_choose_cores, mwm_measure_lines}) {
        halo.forward(verdicts);
        if (!status) status = step(&scene_, verdicts.data());
    }
    csp_.check(status);
    verdicts.resize(scene_.owned);
    return verdicts;
}

// Other ranks' atoms around the clusters that this one counts, by cluster.
std::vector<mwm_nearby> Identifier::fetch_surroundings(const mwm_owned_atoms &source,
                                                       const std::vector<mwm_cluster_row> &table,
                                                       cspmwm_status &status) const {
    double radius = 0;
    std::vector<std::pair<int, int64_t>> foreign; // owner and row
    for (size_t row = 0; row < table.size(); row++) {
        radius = std::max(radius, mwm_surroundings_radius(&table[row], scene_.spacing));
        if (table[row].owner != ranks_.me()) foreign.emplace_back(table[row].owner, row);
    }
    std::sort(foreign.begin(), foreign.end());

    // An owner has an atom of its cluster, and that lies within the surroundings too.
    const std::vector<int> partners = csp_.territories().partners(box_, 2 * radius);
    CoreArray<mwm_hit> hits;
    CoreArray<mwm_nearby> outgoing;
    Ranks::Counts out;
    for (const int partner : partners) {
        const size_t before = outgoing.count;
        auto next =
            std::lower_bound(foreign.begin(), foreign.end(), std::pair<int, int64_t>{partner, 0});
        for (; !status && next != foreign.end() && next->first == partner; ++next)
            status =
                mwm_collect_surroundings(&source, table.data(), next->second, &hits, &outgoing);
        out.push_back(outgoing.count - before);
    }
    const Ranks::Counts in = ranks_.swap_counts(partners, out);
    std::vector<mwm_nearby> fetched(Ranks::total(in));
    ranks_.swap(partners, outgoing.begin(), out, fetched.data(), in);
    std::sort(fetched.begin(), fetched.end(),
              [](const auto &a, const auto &b) { return a.around < b.around; });
    return fetched;
}

std::vector<cspmwm_point_defect> Identifier::count(const OwnedAtoms &owned,
                                                   std::vector<mwm_cluster_row> &table) const {
    const mwm_owned_atoms source{&scene_, &box_.lattice, csp_.territories().home(box_),
                                 owned.ids.data(), owned.rows.data()};
    cspmwm_status status = CSPMWM_OK;
    const std::vector<mwm_nearby> fetched = fetch_surroundings(source, table, status);

    CoreArray<mwm_hit> hits;
    CoreArray<mwm_nearby> local;
    CoreArray<mwm_claim> own_claims;
    mwm_census census{};
    auto next = fetched.begin();
    for (int64_t row = 0; !status && row < static_cast<int64_t>(table.size()); row++) {
        if (table[row].owner != ranks_.me()) continue;
        local.count = 0;
        status = mwm_collect_surroundings(&source, table.data(), row, &hits, &local);
        std::vector<mwm_nearby> nearby = local.to_vector();
        for (; next != fetched.end() && next->around == row; ++next) nearby.push_back(*next);
        if (!status)
            status = mwm_take_census(&census, scene_.crystal, scene_.spacing, &box_.lattice,
                                     &table[row], nearby.data(), nearby.size(), &own_claims);
    }
    mwm_census_release(&census);

    std::vector<mwm_claim> claims = ranks_.share(own_claims.to_vector());
    size_t count = claims.size();
    if (!status)
        status = mwm_settle_claims(claims.data(), &count, &box_.lattice, box_.middle.data(),
                                   scene_.spacing, table.data());
    csp_.check(status);
    std::vector<cspmwm_point_defect> points(count);
    for (size_t k = 0; k < count; k++) points[k] = claims[k].point;
    return points;
}

void Identifier::name_burgers_vectors(const OwnedAtoms &owned,
                                      std::vector<mwm_cluster_row> &table) const {
    if (std::none_of(table.begin(), table.end(),
                     [](const auto &row) { return row.cluster.length > 0; }))
        return;
    std::vector<mwm_burgers_bin> bins;
    for (size_t i = 0; i < owned.rows.size(); i++)
        if (owned.rows[i] >= 0 && owned.verdicts[i].length > 0)
            bins.push_back(mwm_bin_of(owned.rows[i], &owned.verdicts[i]));
    bins.resize(mwm_merge_bins(bins.data(), bins.size()));
    bins = ranks_.share(bins);
    mwm_set_commonest_burgers(bins.data(), mwm_merge_bins(bins.data(), bins.size()), scene_.crystal,
                              scene_.spacing, table.data());
}

} // namespace cspmwm
