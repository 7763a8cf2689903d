// A text file that rank 0 writes. Every method is collective, to share its errors.
#ifndef CSPMWM_TEXT_FILE_H
#define CSPMWM_TEXT_FILE_H

#include "ranks.h"

#include <cstdio>
#include <memory>

namespace cspmwm {

class TextFile {
  public:
    // Checks that the path can be written, but leaves what it holds.
    TextFile(const Ranks &ranks, const Reporter &reporter, std::string path, bool appends);

    // The first call empties the file unless it appends, and writes the header into an empty one.
    void start(const std::string &header);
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
    bool appends_, started_ = false;
    std::unique_ptr<std::FILE, Close> file_;
};

} // namespace cspmwm
#endif
