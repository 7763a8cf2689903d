// Keeps NaN from those of LAMMPS's commands that cannot take it.
#ifndef CSPMWM_READERS_H
#define CSPMWM_READERS_H

#include <string_view>
#include <unordered_map>

namespace cspmwm {

// Given NaN, fix ave/histo writes outside its bins, fix halt stops the run whatever its condition,
// and a variable that reads another stops LAMMPS. Nothing tells a style who is reading it, so this
// looks among the functions that have called us.
class Readers {
  public:
    // MWM_NO_ANSWER in place of NaN, if one of those is reading now.
    double safe(double value) const;

  private:
    bool is_fragile() const;
    std::string_view function_at(void *address) const;

    mutable std::unordered_map<void *, std::string_view> names_; // looking one up is slow
};

} // namespace cspmwm
#endif
