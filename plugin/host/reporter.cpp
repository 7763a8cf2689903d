// A style's errors, warnings and log lines.
#include "reporter.h"

#include "comm.h"
#include "error.h"

#include <cmath>
#include <utility>

namespace cspmwm {

Reporter::Reporter(LAMMPS_NS::LAMMPS *lmp, std::string label)
    : Pointers(lmp), label_(std::move(label)) {}

void Reporter::fail(const std::string &cause) const { error->all(FLERR, label_ + ": " + cause); }

void Reporter::fail_alone(const std::string &cause) const {
    error->one(FLERR, label_ + ": " + cause);
}

void Reporter::warn(const std::string &text) const {
    if (comm->me == 0) error->warning(FLERR, label_ + ": " + text);
}

void Reporter::log(const std::string &text) const {
    if (comm->me == 0) LAMMPS_NS::utils::logmesg(lmp, label_ + ": " + text + "\n");
}

std::string to_text(double value) {
    char text[32];
    const bool whole = std::fabs(value) < 0x1p53 && value == std::floor(value);
    std::snprintf(text, sizeof text, whole ? "%.0f" : "%.10g", value);
    return text;
}

} // namespace cspmwm
