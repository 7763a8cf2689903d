// Keeps two outputs of one LAMMPS from writing one file.
#ifndef CSPMWM_CLAIM_H
#define CSPMWM_CLAIM_H

#include "host/run.h"
#include "ranks/ranks.h"

#include <filesystem>

namespace cspmwm {

// An output's claim to a path, for as long as it lives.
class Claim {
  public:
    // Collective. Fails if another has the same file, under any spelling or link.
    Claim(const Ranks &ranks, const Reporter &reporter, const Run &run, const std::string &keyword,
          const std::string &path);
    Claim(const Claim &) = delete;
    Claim &operator=(const Claim &) = delete;
    ~Claim();

    // Whether an earlier fix has written there, in a run of this LAMMPS on these atoms.
    bool was_written() const { return was_written_; }
    void note_written() const;

  private:
    bool collides(const Claim &other) const;

    const void *instance_;
    double start_time_;
    bool was_written_ = false;
    std::string owner_;
    std::filesystem::path path_;
};

} // namespace cspmwm
#endif
