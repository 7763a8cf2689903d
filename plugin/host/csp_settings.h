// The settings that both styles have: the lattice, `cutoff` and `neighbors`; and the fix's
// `solutes`.
#ifndef CSPMWM_CSP_SETTINGS_H
#define CSPMWM_CSP_SETTINGS_H

#include "arguments.h"
#include "core.h"
#include "reporter.h"

#include <optional>

namespace cspmwm {

class CspSettings : protected LAMMPS_NS::Pointers {
  public:
    CspSettings(LAMMPS_NS::LAMMPS *lmp, const Reporter &reporter);

    // As the keywords left them; see current().
    CspOptions options{cspmwm_default_options()};

    void parse_n(Arguments &arguments);
    // False if the next keyword is not one of these.
    bool parse_keyword(Arguments &arguments);
    bool parse_solutes(Arguments &arguments);
    // Call from the style's init(). Nothing below depends on that having happened.
    void init();

    // With the cutoff and the threads that apply now.
    CspOptions current() const;
    bool has_default_cutoff() const { return std::isinf(options.cutoff); }
    // The one that was named, or that N stands for.
    cspmwm_crystal crystal() const;
    std::string groups_in_words(int own_group) const;
    int dimension() const;
    int neighbor_bit() const;
    int solute_bit() const; // 0 without the keyword
    bool has_dynamic_neighbors() const;

  private:
    std::string read_group(Arguments &arguments, const std::string &keyword) const;
    int find_group(const std::string &name, const std::string &keyword) const;

    const Reporter &reporter_;
    std::string neighbor_name_ = "all", solute_name_;
    std::optional<double> pair_cutoff_; // at the last init()
};

} // namespace cspmwm
#endif
