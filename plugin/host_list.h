// LAMMPS's occasional full neighbour list, and how far it can be trusted.
#ifndef CSPMWM_HOST_LIST_H
#define CSPMWM_HOST_LIST_H

#include "cell.h"

#include "compute.h"
#include "cspmwm.h"

#include <string>
#include <vector>

namespace cspmwm {

class HostList : protected LAMMPS_NS::Pointers {
  public:
    explicit HostList(LAMMPS_NS::LAMMPS *lmp) : Pointers(lmp) {}

    // Why the list would lack atoms within the cutoff; empty if it would not.
    std::string obstacle(double cutoff) const;

    void request(LAMMPS_NS::Compute *compute);
    void receive(LAMMPS_NS::NeighList *list) { list_ = list; }

    // Builds the list if it is due. The positions are those of the owned and ghost atoms; the reach
    // is that of the last evaluation.
    cspmwm_list current(const std::vector<Vec> &positions, double reach);

    double bytes() const;

  private:
    bool is_shared() const;
    void shorten(const std::vector<Vec> &positions, double radius);

    LAMMPS_NS::NeighList *list_ = nullptr;
    std::array<LAMMPS_NS::bigint, 2> build_{-1, -1}; // the step and number of the reneighbouring
    double ceiling_ = 0;                             // on the radius, until the next reneighbouring

    // At these positions, the list in use held all pairs within this radius.
    std::vector<Vec> made_at_;
    double made_radius_ = 0;

    // Our shortened copy, unless counts_ is empty.
    std::vector<int> counts_;
    std::vector<std::vector<int>> indices_; // a part per thread
    std::vector<const int *> rows_;
};

} // namespace cspmwm
#endif
