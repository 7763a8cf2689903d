// Reads a command's words in order. Every error names the argument and what it allows.
#ifndef CSPMWM_ARGUMENTS_H
#define CSPMWM_ARGUMENTS_H

#include "pointers.h"

#include <string>
#include <vector>

namespace cspmwm {

// "a, b or c".
std::string one_of(const std::vector<std::string> &choices);

class Arguments : protected LAMMPS_NS::Pointers {
  public:
    // Starts after the ID, group and style.
    Arguments(LAMMPS_NS::LAMMPS *lmp, std::string command, int narg, char **arg);

    bool done() const { return next_ >= words_.size(); }
    std::string peek() const { return done() ? "" : words_[next_]; }
    // Takes the next word only if it is this one.
    bool accept(const std::string &word);

    std::string word(const std::string &name, const std::string &allowed);
    std::string path(const std::string &name);
    int integer(const std::string &name, const std::string &allowed = "a positive integer");
    double number(const std::string &name, const std::string &allowed);
    double positive(const std::string &name, const std::string &allowed = "a positive distance");
    // The place of the next word among the choices.
    size_t choice(const std::string &name, const std::vector<std::string> &choices);
    bool yes_or_no(const std::string &name);

    // Blames the word taken last.
    [[noreturn]] void reject(const std::string &name, const std::string &allowed) const;
    [[noreturn]] void reject_keyword(const std::string &allowed) const;
    [[noreturn]] void fail(const std::string &cause) const;

  private:
    std::string command_;
    std::vector<std::string> words_;
    size_t next_ = 3;
};

} // namespace cspmwm
#endif
