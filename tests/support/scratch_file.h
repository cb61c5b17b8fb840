// A temporary file that is removed with its object.
#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

class ScratchFile {
 public:
  ScratchFile() : path_(std::filesystem::temp_directory_path() / "qreact-XXXXXX") {
    close(mkstemp(path_.data()));
  }
  ScratchFile(const ScratchFile &) = delete;
  ~ScratchFile() { unlink(path()); }

  const char *path() const { return path_.c_str(); }

  std::string content() const {
    std::ostringstream bytes;
    bytes << std::ifstream(path_, std::ios::binary).rdbuf();
    return bytes.str();
  }

 private:
  std::string path_;
};
