// A file of lines that each start with a step. Rank 0 writes it. Every method is collective, to
// share its errors.
#ifndef CSPMWM_TEXT_FILE_H
#define CSPMWM_TEXT_FILE_H

#include "ranks.h"

#include <cstdio>
#include <memory>

namespace cspmwm {

class TextFile {
  public:
    enum class Mode {
        REPLACE,
        APPEND,
        RESUME // as APPEND, for a job that goes on from a restart file
    };

    // Checks that the path can be written, but leaves what it holds.
    TextFile(const Ranks &ranks, const Reporter &reporter, std::string path);

    // Only the first call counts. It writes the header into a new or empty file. Lines of steps
    // beyond `step` are about to be written again: RESUME turns them into comments, and APPEND says
    // so in one.
    void start(Mode mode, int64_t step, const std::string &header);
    // Only rank 0's text counts. It is flushed at once.
    void write(const std::string &text);

  private:
    struct Close {
        void operator()(std::FILE *file) const { std::fclose(file); }
    };

    void open(const char *mode);
    void share_error(int number) const;

    const Ranks &ranks_;
    const Reporter &reporter_;
    std::string path_;
    bool started_ = false;
    std::unique_ptr<std::FILE, Close> file_;
};

} // namespace cspmwm
#endif
