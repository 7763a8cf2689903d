// A style's errors, warnings and log lines, each of which starts with its label.
#ifndef CSPMWM_REPORTER_H
#define CSPMWM_REPORTER_H

#include "pointers.h"

#include <string>

namespace cspmwm {

class Reporter : protected LAMMPS_NS::Pointers {
  public:
    Reporter(LAMMPS_NS::LAMMPS *lmp, std::string label);

    const std::string &label() const { return label_; }
    // Tells one LAMMPS from another.
    const void *instance() const { return lmp; }

    // All ranks must call this one.
    [[noreturn]] void fail(const std::string &cause) const;
    [[noreturn]] void fail_alone(const std::string &cause) const;
    // Only rank 0 prints these.
    void warn(const std::string &text) const;
    void log(const std::string &text) const;

  private:
    std::string label_;
};

// Whole numbers in full, others to ten digits.
std::string to_text(double value);

} // namespace cspmwm
#endif
