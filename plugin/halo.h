// Ghosts of our own, for points that are not where LAMMPS last saw its atoms. Each rank announces
// the box around its points, and gets every point and periodic image within range of that box.
#ifndef CSPMWM_HALO_H
#define CSPMWM_HALO_H

#include "cell.h"
#include "messages.h"

namespace cspmwm {

class Halo {
  public:
    struct Image {
        int owned;
        Vec shift; // whole lattice vectors
    };

    // Collective. Moves each finite point to its image nearest this rank, and appends the halo.
    Halo(LAMMPS_NS::LAMMPS *lmp, std::vector<Vec> &points, double range);

    // Collective. A record for each appended point, which its owner makes from the Image.
    template <class Record, class Make> std::vector<Record> forward(Make make) const {
        std::vector<Record> records;
        records.reserve(images_.size());
        for (const Image &image : images_) records.push_back(make(image));
        return exchange(lmp_, std::move(records), counts_);
    }

  private:
    LAMMPS_NS::LAMMPS *lmp_;
    std::vector<Image> images_; // to send, in order of rank
    std::vector<int> counts_;
};

} // namespace cspmwm
#endif
