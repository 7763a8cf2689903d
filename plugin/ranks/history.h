// What the fix remembers of each atom, kept with the atom's ID wherever that goes.
//
// The records lie in LAMMPS's slots, and travel with the atoms. Each is stamped with its sample,
// and a copy of the latest ones stays behind. An atom whose slot lacks the latest stamp, because a
// command recreated the atom or put back an older state, gets its record from the copies.
#ifndef CSPMWM_HISTORY_H
#define CSPMWM_HISTORY_H

#include "host/owned.h"
#include "ranks.h"

namespace cspmwm {

// The records of many atoms. Each can be packed into doubles.
struct Records {
    struct Label {
        double id, stamp;
    };

    std::vector<Label> labels;
    std::vector<int64_t> marks, grains; // see mwm_past
    std::vector<cspmwm_average> averages;
    // LAMMPS steps through the numbered outputs as through one packed array of doubles. Those that
    // have only a name lie apart, each in as few bytes as it needs.
    std::vector<double> by_number;
    std::vector<int64_t> by_name;
    size_t numbered = 0, words = 0;  // of each of those, per atom
    std::vector<mwm_column> outputs; // they look into both

    size_t width() const;
    void resize(size_t count);
    void clear(size_t i);
    void copy(size_t from, size_t to);
    void pack(size_t i, double *buffer) const;
    void unpack(size_t i, const double *buffer);
};

class History {
  public:
    History(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks) : owned_(lmp), ranks_(ranks) {}

    Records slots;

    // The records are to hold the first quantities of MWM_ATOMS.
    void lay_out(size_t numbered, size_t columns);
    // LAMMPS moves an atom. The slot that it leaves may be given to a new atom without notice.
    void move(size_t from, size_t to);

    // Collective. Gives each owned atom its record, or an empty one if it is new. Only commands
    // change an atom's ID, so `after_commands` says whether a slot may outweigh it.
    void restore(bool after_commands);
    // Stamps the records, and copies them.
    void save();
    void forget_outputs();

    double bytes() const;

  private:
    void recover(const std::vector<size_t> &missing);

    Owned owned_;
    const Ranks &ranks_;
    Records copies_;
    double stamp_ = 1; // an empty record has 0
};

} // namespace cspmwm
#endif
