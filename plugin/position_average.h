// The mean position of each owned atom over a window of samples.
//
// It is kept as a lag behind the latest position, in lattice coordinates. So it needs no wrapping,
// and follows the box as that deforms. The mean motion of all atoms is taken out, so an atom that
// appears halfway through a window fits in among those that drifted all along.
#ifndef CSPMWM_POSITION_AVERAGE_H
#define CSPMWM_POSITION_AVERAGE_H

#include "cell.h"

#include <vector>

namespace cspmwm {

class PositionAverage : protected LAMMPS_NS::Pointers {
  public:
    struct Track {
        Vec last; // unwrapped, at the latest sample
        Vec lag;  // the sum over the samples of their position less the latest
        double samples;
    };

    explicit PositionAverage(LAMMPS_NS::LAMMPS *lmp) : Pointers(lmp), cell_(domain) {}

    // One per atom. Whoever moves atoms moves these along, and zeroes those of new atoms.
    std::vector<Track> tracks;

    void restart();
    // Collective.
    void sample();
    // On the step of the latest sample.
    std::vector<Vec> positions() const;

    // Call at each reneighbouring, which is when a tilted box flips.
    void follow_box();
    // Call when commands may have reset the image flags, as between runs or the frames of a rerun.
    void distrust_images() { trusts_images_ = false; }

  private:
    Vec unwrapped(int i) const;

    Cell cell_;
    bool trusts_images_ = false;
};

} // namespace cspmwm
#endif
