// A file of lines that each start with a step. Rank 0 writes it. Every method but stage() is
// collective, to share its errors.
#ifndef CSPMWM_TEXT_FILE_H
#define CSPMWM_TEXT_FILE_H

#include "claim.h"
#include "stages.h"

#include <cstdio>
#include <functional>
#include <memory>
#include <optional>

namespace cspmwm {

// How a run starts.
struct RunStart {
    int64_t step;
    std::optional<int64_t> clock_was; // the step before, if the clock has been set
    bool resumes = false;             // from the state in a restart file
    bool gives_step = false;          // it may make an output on its first step
    bool has_past = false;            // its atoms have come from a restart file
};

class TextFile {
  public:
    // Checks that the path can be written, but leaves what it holds.
    TextFile(const Ranks &ranks, const Reporter &reporter, const Run &run,
             const std::string &keyword, std::string path);

    // At the first run. keeps: what the file holds. That is kept anyway if it tells of the run's
    // past, or an earlier fix has written it. stage: see Stages::resume.
    void start(const RunStart &run, bool keeps, int64_t stage, const std::string &header);
    // At a later one.
    void set_clock(int64_t from, int64_t to);
    // An output of a run that is to end on this step. It is flushed at once.
    void write(int64_t last, const std::function<void(std::FILE *)> &print);
    // On rank 0.
    int64_t stage() const { return stages_.current(); }

  private:
    struct Close {
        void operator()(std::FILE *file) const { std::fclose(file); }
    };

    void append(const std::string &text);
    int open(const char *mode);
    void share_error(int number) const;

    const Ranks &ranks_;
    const Reporter &reporter_;
    std::string path_;
    std::unique_ptr<std::FILE, Close> file_;
    std::unique_ptr<Claim> claim_;
    Stages stages_;
};

} // namespace cspmwm
#endif
