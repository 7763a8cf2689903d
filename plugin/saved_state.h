// What the fix remembers of the whole system, and how that goes into restart files and comes back.
#ifndef CSPMWM_SAVED_STATE_H
#define CSPMWM_SAVED_STATE_H

#include "host/arguments.h"
#include "ranks/division.h"
#include "ranks/history.h"

namespace cspmwm {

struct State : mwm_state {
    State() : mwm_state{} {}
    State(const State &) = delete;
    State &operator=(const State &) = delete;
    ~State() {
        mwm_output_free(&output);
        mwm_tracks_free(&tracks);
    }
};

class SavedState {
  public:
    SavedState(LAMMPS_NS::LAMMPS *lmp, const Ranks &ranks, const Reporter &reporter,
               const Division &division, Records &slots)
        : lmp_(lmp), owned_(lmp), ranks_(ranks), reporter_(reporter), division_(division),
          slots_(slots) {}

    // False if the next keyword is not `store`.
    bool parse_keyword(Arguments &arguments);

    // Collective. Returns whether the records are to be stored with the atoms, by the next two.
    bool write(FILE *file, State &state, const std::string &settings, bool in_window);
    int record_size() const {
        return static_cast<int>(mwm_record_width(slots_.outputs.size())) + 1;
    }
    void pack(size_t i, double *buffer);

    // Warns if LAMMPS has dropped the states of its restart file, and returns whether.
    bool check_for_dropped() const;
    // Collective. Fills the empty state and slots from the fix's bytes, and warns of what is lost.
    mwm_resumption read(const LAMMPS_NS::Fix *fix, char *bytes, State &state,
                        const std::string &settings);

  private:
    enum class Store { AUTO, GLOBAL, ATOMS };

    mwm_records records(const std::vector<int64_t> &ids) const;
    void warn(mwm_resumption outcome, const State &state, const std::string &settings) const;

    LAMMPS_NS::LAMMPS *lmp_;
    Owned owned_;
    const Ranks &ranks_;
    const Reporter &reporter_;
    const Division &division_;
    Records &slots_;
    Store store_ = Store::AUTO;
    std::vector<double> exported_;
    int nth_ = -1; // among the fixes whose records are stored with the atoms
};

} // namespace cspmwm
#endif
