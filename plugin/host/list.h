// LAMMPS's occasional full neighbour list: whether it is worth reading, and how far it is complete.
#ifndef CSPMWM_LIST_H
#define CSPMWM_LIST_H

#include "ghosts.h"
#include "reporter.h"

#include "compute.h"

#include <optional>

namespace cspmwm {

enum class Search { AUTO, LIST, BINS };

class HostList : protected LAMMPS_NS::Pointers {
  public:
    // This rank's atoms and ghosts, and what is known of them.
    struct Evidence {
        cspmwm_list list{};
        double shortfall =
            INFINITY; // over all ranks, the ghosts are complete up to range less this
        double range = 0;
        double length = 0; // candidates per atom in LAMMPS's list
    };

    HostList(LAMMPS_NS::LAMMPS *lmp, const Reporter &reporter)
        : Pointers(lmp), reporter_(reporter) {}

    Search search = Search::AUTO;

    // Call these from the compute's methods of the same names.
    void init(LAMMPS_NS::Compute *compute, double cutoff);
    void init_list(LAMMPS_NS::NeighList *list) { list_ = list; }
    void setup();

    // Collective. Appends the ghosts to the owned atoms and builds the list if it is due, or does
    // nothing if the bins are to be used. reach: that of the last evaluation.
    std::optional<Evidence> offer(Atoms &atoms, double reach);
    // The largest Evidence::length of any rank.
    void note_length(double length) { length_ = length > 0 ? length : length_; }

    double bytes() const;

  private:
    std::string obstacle(double cutoff) const;
    bool is_free() const;
    bool is_shared() const;
    double expected_length() const;
    bool pays(int uses) const;
    void count_use(LAMMPS_NS::bigint generation);
    cspmwm_list current(const Ghosts &ghosts, const std::vector<Vec> &positions, double moved,
                        double reach);
    void shorten(const std::vector<Vec> &positions, double radius);

    const Reporter &reporter_;
    std::string logged_obstacle_;
    bool requested_ = false;
    LAMMPS_NS::NeighList *list_ = nullptr;
    double length_ = 0;

    // Evaluations since the latest reneighbouring, and between the two before.
    LAMMPS_NS::bigint used_generation_ = -1;
    int uses_ = 0, earlier_uses_ = 0;

    // At these positions, the list in use held all pairs within this radius.
    LAMMPS_NS::bigint made_generation_ = -1;
    std::vector<Vec> made_at_;
    double made_radius_ = 0;
    double ceiling_ = 0; // on the radius, until the next reneighbouring
    double made_length_ = 0;

    // Our shortened copy, unless counts_ is empty.
    std::vector<int> counts_;
    std::vector<std::vector<int>> indices_; // a part per thread
    std::vector<const int *> rows_;
};

} // namespace cspmwm
#endif
