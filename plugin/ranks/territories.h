// Where each rank's points lie. Knowing that, ranks can find their neighbours without LAMMPS.
//
// A territory is a box around a rank's subdomain and its points, with some slack. They are drawn
// once, and again only when a rank reports that a point has left its own, as after load balancing.
#ifndef CSPMWM_TERRITORIES_H
#define CSPMWM_TERRITORIES_H

#include "host/box.h"
#include "ranks.h"

namespace cspmwm {

class Territories {
  public:
    // The points in `wanted` lie, after the shift, within range of a partner's territory.
    struct Route {
        size_t partner; // a place in Routes::partners
        Vec shift;      // whole lattice vectors
        mwm_box wanted;
    };
    struct Routes {
        mwm_box home;
        std::vector<int> partners;
        std::vector<Route> routes; // in order of partner
    };

    Territories(const Ranks &ranks, const Reporter &reporter)
        : ranks_(ranks), reporter_(reporter) {}

    // The same on all ranks.
    bool drawn_for(const Box &box) const { return !homes_.empty() && box.periodic == periodic_; }
    // Collective. range: that of the halos to come.
    void draw(const Box &box, std::vector<Vec> &points, double range);

    // Moves each point to its image in this rank's territory, and tells whether all have one.
    bool bring_home(const Box &box, std::vector<Vec> &points) const;
    // Fails on all ranks if the range takes in too many periodic images; keyword is what set it.
    Routes routes(const Box &box, double range, const std::string &keyword) const;
    // The ranks with a territory, or an image of one, within range of this rank's.
    std::vector<int> partners(const Box &box, double range) const;
    // In lattice coordinates.
    mwm_box home(const Box &box) const;
    // The same on all ranks: whether a halo of this range holds everything that there is.
    bool covered_by(const Box &box, double range) const;

  private:
    bool has_few_images(const Box &box, const Vec &margin) const;

    const Ranks &ranks_;
    const Reporter &reporter_;
    std::array<bool, 3> periodic_{};
    std::vector<mwm_box> homes_; // in lattice coordinates, less the box's origin
    mwm_box whole_{};
    Vec widest_{};
};

} // namespace cspmwm
#endif
