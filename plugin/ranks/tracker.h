// Follows the clusters through time. Every rank holds all tracks, and comes to the same ones.
#ifndef CSPMWM_TRACKER_H
#define CSPMWM_TRACKER_H

#include "detector.h"
#include "history.h"

namespace cspmwm {

// As of one output.
struct Tracks {
    std::vector<mwm_track> tracks;
    int64_t numbers = 0; // given out so far
    Box::Shape shape;

    std::vector<size_t> of_rows; // each cluster's place among the tracks
    std::vector<mwm_event> events;
};

// Collective. The marks hold each atom's track at the output before.
Tracks follow_tracks(const Ranks &ranks, const ParallelCsp &csp, const Box &box, int64_t step,
                     const Tracks &before, const Records &slots, const Detection &found);

} // namespace cspmwm
#endif
