// Follows the clusters through time.
#include "tracker.h"

namespace cspmwm {
namespace {

std::vector<mwm_overlap> share_overlaps(const Ranks &ranks, const Records &slots,
                                        const Detection &found) {
    std::vector<mwm_overlap> overlaps;
    for (size_t i = 0; i < found.atoms.rows.size(); i++)
        if (found.atoms.rows[i] >= 0 && slots.marks[i].cluster > 0)
            overlaps.push_back(
                {static_cast<int64_t>(slots.marks[i].cluster), found.atoms.rows[i], 1});
    overlaps.resize(mwm_merge_overlaps(overlaps.data(), overlaps.size()));
    return ranks.share(overlaps);
}

// Coordinates mean something else once a boundary has opened or closed. Go by the centres then.
std::vector<mwm_track> rebased(std::vector<mwm_track> tracks, const Box &box) {
    for (mwm_track &track : tracks) {
        mwm_lattice_coordinates(&box.lattice, track.body.center, track.at);
        mwm_subtract(track.at, box.origin.data(), track.at);
    }
    return tracks;
}

} // namespace

Tracks follow_tracks(const Ranks &ranks, const ParallelCsp &csp, const Box &box, int64_t step,
                     const Tracks &before, const Records &slots, const Detection &found) {
    Tracks after{{}, before.numbers, box.shape(), std::vector<size_t>(found.table.size()), {}};
    if (found.table.empty() && before.tracks.empty()) return after;
    std::vector<mwm_overlap> overlaps = share_overlaps(ranks, slots, found);
    const bool same_sides = before.shape.periodic == box.periodic;
    const std::vector<mwm_track> old = same_sides ? before.tracks : rebased(before.tracks, box);
    mwm_tracking now{step,
                     found.totals.spacing,
                     box.system(0, nullptr),
                     same_sides ? before.shape.edges.data() : nullptr,
                     {},
                     {},
                     found.table.data(),
                     found.table.size(),
                     overlaps.data(),
                     overlaps.size(),
                     old.data(),
                     old.size()};
    std::copy(box.origin.begin(), box.origin.end(), now.origin);
    std::copy(box.middle.begin(), box.middle.end(), now.middle);

    CoreArray<mwm_track> tracks;
    CoreArray<mwm_event> events;
    csp.check(mwm_follow_tracks(mwm_search_of(csp.workspace()), &now, &after.numbers, &tracks,
                                after.of_rows.data(), &events));
    after.tracks = tracks.to_vector();
    after.events = events.to_vector();
    return after;
}

} // namespace cspmwm
