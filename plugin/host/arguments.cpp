// Reads a command's words in order.
#include "arguments.h"

#include "error.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <cstdlib>
#include <utility>

namespace cspmwm {

std::string one_of(const std::vector<std::string> &choices) {
    std::string text = choices[0];
    for (size_t k = 1; k < choices.size(); k++)
        text += (k + 1 < choices.size() ? ", " : " or ") + choices[k];
    return text;
}

Arguments::Arguments(LAMMPS_NS::LAMMPS *lmp, std::string command, int narg, char **arg)
    : Pointers(lmp), command_(std::move(command)), words_(arg, arg + narg) {}

bool Arguments::accept(const std::string &word) {
    if (done() || words_[next_] != word) return false;
    next_++;
    return true;
}

std::string Arguments::word(const std::string &name, const std::string &allowed) {
    if (done()) fail("the value of " + name + " is missing; it must be " + allowed);
    return words_[next_++];
}

std::string Arguments::path(const std::string &name) {
    std::string text = word(name, "a path");
    if (text.empty()) reject(name, "a path");
    return text;
}

int Arguments::integer(const std::string &name, const std::string &allowed) {
    const std::string text = word(name, allowed);
    char *end = nullptr;
    const long long value = std::strtoll(text.c_str(), &end, 10);
    if (*end || value < 1 || value > INT_MAX) reject(name, allowed);
    return static_cast<int>(value);
}

double Arguments::number(const std::string &name, const std::string &allowed) {
    const std::string text = word(name, allowed);
    char *end = nullptr;
    const double value = std::strtod(text.c_str(), &end);
    if (*end || text.empty()) reject(name, allowed);
    return value;
}

double Arguments::positive(const std::string &name, const std::string &allowed) {
    const double value = number(name, allowed);
    if (!std::isfinite(value) || value <= 0) reject(name, allowed);
    return value;
}

size_t Arguments::choice(const std::string &name, const std::vector<std::string> &choices) {
    const std::string allowed = one_of(choices);
    const auto found = std::find(choices.begin(), choices.end(), word(name, allowed));
    if (found == choices.end()) reject(name, allowed);
    return found - choices.begin();
}

bool Arguments::yes_or_no(const std::string &name) {
    const std::string text = word(name, "yes or no");
    if (text == "yes" || text == "on" || text == "true" || text == "1") return true;
    if (text == "no" || text == "off" || text == "false" || text == "0") return false;
    reject(name, "yes or no");
}

void Arguments::reject(const std::string &name, const std::string &allowed) const {
    fail(name + " must be " + allowed + ", not '" + words_[next_ - 1] + "'");
}

void Arguments::reject_keyword(const std::string &allowed) const {
    fail("unknown keyword '" + words_[next_] + "'; the keywords are " + allowed);
}

void Arguments::fail(const std::string &cause) const {
    error->all(FLERR, "Illegal " + command_ + " command: " + cause);
}

} // namespace cspmwm
