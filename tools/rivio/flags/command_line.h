#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/lists.h"

namespace rivio::cli {

enum class ExitCode {
  kSuccess = 0,
  kFailure = 1,      ///< A run failed, or a regression was found.
  kBadInput = 2,     ///< Bad usage or unusable input; main gives it for any InputError.
  kInconclusive = 3  ///< Of a gate.
};

/// What follows the subcommand's name.
using Arguments = std::span<const std::string>;

struct Usage {
  std::string_view synopsis;  ///< As in "rivio eval REFERENCE ESTIMATE [options]".
  std::string_view description;
  std::string_view example;  ///< One command a line.
};

/// Each throws InputError unless all of `text` is a value of that type; numbers must be finite.
void ParseValue(const std::string& text, std::string& value);
void ParseValue(const std::string& text, std::filesystem::path& value);
void ParseValue(const std::string& text, int& value);
void ParseValue(const std::string& text, uint64_t& value);
void ParseValue(const std::string& text, double& value);

template <typename T>
void ParseValue(const std::string& text, std::optional<T>& value) {
  ParseValue(text, value.emplace());
}

/// Binds a subcommand's flags to variables, which keep their values when a flag is absent.
/// Names are given without dashes. Say what the default is in `help`.
class CommandLine {
 public:
  using Handler = std::function<void(const std::string&)>;

  explicit CommandLine(Usage usage);
  ~CommandLine();

  /// Starts a titled group in the help.
  void Section(const std::string& title);

  void Switch(const std::string& name, bool& value, const std::string& help);

  template <typename T>
  void Option(const std::string& name, const std::string& value_name, T& value,
              const std::string& help) {
    Custom(name, value_name, help, [&value](const std::string& text) { ParseValue(text, value); });
  }

  /// A number that must lie within inclusive limits.
  template <typename T>
  void Bounded(const std::string& name, const std::string& value_name, T& value, double min,
               double max, const std::string& help) {
    Custom(name, value_name, help, [&value, min, max](const std::string& text) {
      ParseValue(text, value);
      RequireWithin(text, min, max);
    });
  }

  template <typename T>
  void Choice(const std::string& name, T& value, std::vector<std::pair<std::string, T>> choices,
              const std::string& help) {
    OneOf(name, Mapped(choices, &std::pair<std::string, T>::first), help,
          [&value, choices](size_t index) { value = choices[index].second; });
  }

  /// Comma-separated, and may be repeated. What is given replaces what `values` held.
  void List(const std::string& name, std::vector<std::string>& values, const std::string& help);

  /// `--name FILE...`, and may be repeated. A folder, archive or bag after the first is a
  /// positional.
  void Files(const std::string& name, std::vector<std::filesystem::path>& files,
             const std::string& help);

  /// `--name NAME...`, and may be repeated. A result or a baseline after the first is a positional.
  void Names(const std::string& name, std::vector<std::string>& names, const std::string& help,
             char separator = '\n');

  /// An InputError from `handler` gets the flag's name put before it.
  void Custom(const std::string& name, const std::string& value_name, const std::string& help,
              Handler handler);
  void Repeatable(const std::string& name, const std::string& value_name, const std::string& help,
                  Handler handler);

  /// An Option that must be given.
  void Required(const std::string& name, const std::string& value_name,
                std::filesystem::path& value, const std::string& help);

  /// Positionals are compulsory, in the order added. `Positionals` takes one or more.
  void Positional(const std::string& name, std::filesystem::path& value);
  void Positionals(const std::string& name, std::vector<std::filesystem::path>& values);

  /// Returns false after printing the help. Throws InputError for bad usage.
  [[nodiscard]] bool Parse(Arguments arguments);

  bool Given(const std::string& name) const;

 private:
  static void RequireWithin(const std::string& text, double min, double max);
  void OneOf(const std::string& name, const std::vector<std::string>& choices,
             const std::string& help, const std::function<void(size_t)>& choose);

  struct Parser;
  std::unique_ptr<Parser> parser_;
};

}  // namespace rivio::cli
