// A hidden fix that witnesses each reneighbouring, so that LAMMPS's ghost atoms and lists are used
// only on evidence that they still are what was made then.
#ifndef CSPMWM_GHOSTS_H
#define CSPMWM_GHOSTS_H

#include "core.h"

#include "fix.h"

namespace cspmwm {

class Ghosts : public LAMMPS_NS::Fix {
  public:
    static constexpr const char *STYLE = "CSP/GHOSTS";

    Ghosts(LAMMPS_NS::LAMMPS *lmp, int narg, char **arg);

    // Call from a compute's init(). All computes share one, and we never delete it: that would
    // shift the other fixes under a `run pre no`.
    static void install(LAMMPS_NS::LAMMPS *lmp);
    static Ghosts *find(const LAMMPS_NS::LAMMPS *lmp);

    // Until this is called in a run, only its set-up is recorded, and only that can be used.
    void start_recording();

    // The same on all ranks: whether a run is going on, with no exchange of atoms under way and no
    // list built behind our back. Only then is LAMMPS's pattern of messages safe to use.
    bool settled() const;
    // Counts the reneighbourings.
    LAMMPS_NS::bigint generation() const { return generation_; }

    // Collective; only if settled. Given the roles of the owned atoms, adds their positions, and
    // the ghosts, sent anew: LAMMPS's own
    // lag behind a dynamic group and behind fixes that move atoms at the end of a step, and
    // updating them could disturb the trajectory. Returns how far this rank's atoms, ghosts and box
    // can have moved since the reneighbouring, which is infinite if they are no longer the same
    // atoms.
    double append_to(Atoms &atoms);
    // The ghosts were complete up to this distance at the reneighbouring.
    double range() const { return range_; }

    int setmask() override;
    void init() override { open_ = false; }
    void setup_post_neighbor() override;
    void post_neighbor() override;
    void min_post_neighbor() override { post_neighbor(); }
    void pre_exchange() override { open_ = false; }
    void min_pre_exchange() override { open_ = false; }
    void post_run() override { open_ = false; }
    int pack_forward_comm(int count, int *indices, double *buffer, int wraps, int *pbc) override;
    void unpack_forward_comm(int count, int first, double *buffer) override;
    double memory_usage() override;

  private:
    void record();
    double box_move() const;

    bool recording_ = false, open_ = false;
    LAMMPS_NS::bigint generation_ = 0, builds_ = 0;

    // At the reneighbouring.
    size_t owned_ = 0;
    std::vector<LAMMPS_NS::tagint> ids_;
    std::vector<Vec> positions_;
    std::array<double, 6> box_{};
    double range_ = 0;

    // During append_to().
    Atoms *atoms_ = nullptr;
    bool intact_ = false;
};

} // namespace cspmwm
#endif
