// The settings that both styles have: the lattice, `cutoff`, `fill` and `neighbors`; and the fix's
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

    void parse_n(Arguments &arguments, bool allows_auto = false);
    // False if the next keyword is not one of these.
    bool parse_keyword(Arguments &arguments);
    bool parse_solutes(Arguments &arguments);
    // Call from the style's init(). Nothing below depends on that having happened.
    void init();

    // With the cutoff, the fill value and the threads that apply now.
    CspOptions current() const;
    // That within which nearly all atoms should find their neighbours.
    double usual_cutoff() const;
    // The one that was named, or that N stands for.
    cspmwm_crystal crystal() const;
    bool is_auto() const { return is_auto_; }
    std::string groups_in_words(int own_group) const;
    int dimension() const;
    int neighbor_bit() const;
    int solute_bit() const; // 0 unless a group was named
    bool finds_solutes() const { return solute_name_ == "auto"; }
    bool has_solutes() const { return solute_name_ != "none"; }
    bool has_dynamic_neighbors() const;

  private:
    std::string read_group(Arguments &arguments, const std::string &keyword,
                           const std::string &allowed) const;
    bool names_solutes() const { return has_solutes() && !finds_solutes(); }
    int find_group(const std::string &name, const std::string &keyword) const;

    const Reporter &reporter_;
    std::string neighbor_name_ = "all", solute_name_ = "auto";
    bool is_auto_ = false;
    std::optional<double> fill_;
    std::optional<double> pair_cutoff_; // at the last init()
};

} // namespace cspmwm
#endif
