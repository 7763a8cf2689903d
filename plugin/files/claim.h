// Keeps two outputs of one LAMMPS from writing one file.
#ifndef CSPMWM_CLAIM_H
#define CSPMWM_CLAIM_H

#include "ranks/ranks.h"

#include <filesystem>

namespace cspmwm {

// An output's claim to a path, for as long as it lives.
class Claim {
  public:
    // Collective. Fails if another has the same file, under any spelling or link.
    Claim(const Ranks &ranks, const Reporter &reporter, const std::string &keyword,
          const std::string &path);
    Claim(const Claim &) = delete;
    Claim &operator=(const Claim &) = delete;
    ~Claim();

  private:
    bool collides(const Claim &other) const;

    const void *instance_;
    std::string owner_;
    std::filesystem::path path_;
};

} // namespace cspmwm
#endif
