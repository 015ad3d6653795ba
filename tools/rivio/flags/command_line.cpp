#include "flags/command_line.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <cmath>
#include <map>
#include <sstream>

#include "common/text/nearest_name.h"
#include "common/text/numbers.h"
#include "console.h"
#include "dataset/formats/bag/bag_files.h"
#include "rivio/common/error.h"

namespace rivio::cli {
namespace {

namespace po = boost::program_options;

constexpr unsigned kHelpColumns = 100;

template <typename T>
T RequireNumber(std::string_view text, std::string_view expected) {
  const std::optional<T> value = ParsePlainNumber<T>(text);
  if (value && std::isfinite(static_cast<double>(*value))) return *value;
  throw InputError(fmt::format("expected {}, found '{}'", expected, text));
}

std::vector<std::string> SplitNonEmpty(std::string_view text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream{std::string(text)};
  for (std::string part; std::getline(stream >> std::ws, part, separator);) {
    part.erase(part.find_last_not_of(' ') + 1);
    if (!part.empty()) parts.push_back(part);
  }
  return parts;
}

bool LooksLikeDataset(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored) || path.extension() == ".zip" ||
         path.extension() == ".tar" || dataset::HasBagExtension(path.native());
}

bool LooksLikeResult(const std::filesystem::path& path) {
  std::error_code ignored;
  return path.extension() == ".json" || std::filesystem::exists(path / "report.json", ignored);
}

}  // namespace

void ParseValue(const std::string& text, std::string& value) {
  value = text;
}

void ParseValue(const std::string& text, std::filesystem::path& value) {
  if (text.empty()) throw InputError("the path is empty");
  value = text;
}

void ParseValue(const std::string& text, int& value) {
  value = RequireNumber<int>(text, "a whole number");
}

void ParseValue(const std::string& text, uint64_t& value) {
  value = RequireNumber<uint64_t>(text, "a whole number from 0 up");
}

void ParseValue(const std::string& text, double& value) {
  value = RequireNumber<double>(text, "a number");
}

struct CommandLine::Parser {
  struct Flag {
    Handler handler;
    bool repeatable = false;
    bool required = false;
    bool given = false;
    /// Of a flag with many values: tells a later word that is none of them.
    bool (*is_positional)(const std::filesystem::path&) = LooksLikeDataset;
  };
  struct Slot {
    std::string name;
    Handler handler;
    bool takes_rest = false;
  };

  void Add(const std::string& name, const po::value_semantic* value, const std::string& help,
           Flag flag) {
    sections.back().add_options()(name.c_str(), value, help.c_str());
    flags[name] = std::move(flag);
  }

  std::vector<po::option> Tokenise(Arguments arguments) const {
    po::options_description all;
    for (const po::options_description& section : sections) all.add(section);
    try {
      return po::command_line_parser({arguments.begin(), arguments.end()})
          .options(all)
          .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
          .run()
          .options;
    } catch (const po::unknown_option& error) {
      std::vector<std::string> names = {"--help"};
      for (const auto& flag : flags) names.push_back("--" + flag.first);
      const std::string typed = error.get_option_name();
      throw InputError(UnknownNameMessage("flag", typed.substr(0, typed.find('=')), names));
    } catch (const po::error& error) {
      throw InputError(error.what());
    }
  }

  void Apply(const po::option& option, std::vector<std::string>& positionals) {
    Flag& flag = flags.at(option.string_key);
    try {
      if (flag.given && !flag.repeatable) throw InputError("given more than once");
      flag.given = true;
      // Boost takes the next word as the value, even when that is a flag.
      if (option.original_tokens.size() > 1 && option.value.front().starts_with("--")) {
        throw InputError("its value is missing");
      }
      flag.handler(option.value.empty() ? "" : option.value.front());
      for (size_t i = 1; i < option.value.size(); ++i) {
        if (flag.is_positional(option.value[i])) {
          positionals.push_back(option.value[i]);
        } else {
          flag.handler(option.value[i]);
        }
      }
    } catch (const InputError& error) {
      throw InputError(fmt::format("--{}: {}", option.string_key, error.what()));
    }
  }

  void FillSlots(std::span<const std::string> words) const {
    for (const Slot& slot : slots) {
      if (words.empty()) Refuse(slot.name + " is missing");
      const size_t count = slot.takes_rest ? words.size() : 1;
      std::ranges::for_each(words.first(count), slot.handler);
      words = words.subspan(count);
    }
    if (!words.empty()) Refuse(fmt::format("unexpected argument '{}'", words.front()));
  }

  [[noreturn]] void Refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}. Usage: {}", cause, usage.synopsis));
  }

  void PrintHelp() const {
    std::ostringstream help;
    help << "Usage: " << usage.synopsis << "\n\n" << usage.description << "\n\n";
    unsigned width = 0;
    for (const auto& section : sections) width = std::max(width, section.get_option_column_width());
    for (const po::options_description& section : sections) {
      if (section.options().empty()) continue;
      section.print(help, width);
      help << '\n';
    }
    help << "Example:\n";
    for (const std::string& line : SplitNonEmpty(usage.example, '\n')) {
      help << "  " << line << '\n';
    }
    Print(help.str());
  }

  Usage usage;
  std::vector<po::options_description> sections;
  std::map<std::string, Flag> flags;
  std::vector<Slot> slots;
};

CommandLine::CommandLine(Usage usage) : parser_(std::make_unique<Parser>()) {
  parser_->usage = usage;
  Section("Options");
  parser_->sections.back().add_options()("help,h", "show this help");
}

CommandLine::~CommandLine() = default;

void CommandLine::Section(const std::string& title) {
  parser_->sections.emplace_back(title, kHelpColumns, kHelpColumns / 2);
}

void CommandLine::Switch(const std::string& name, bool& value, const std::string& help) {
  parser_->Add(name, po::bool_switch(), help,
               {.handler = [&value](const std::string&) { value = true; }, .repeatable = true});
}

void CommandLine::List(const std::string& name, std::vector<std::string>& values,
                       const std::string& help) {
  Repeatable(name, "LIST", help, [&values, first = true](const std::string& text) mutable {
    if (std::exchange(first, false)) values.clear();
    const std::vector<std::string> items = SplitNonEmpty(text, ',');
    if (items.empty()) throw InputError("the list is empty");
    values.insert(values.end(), items.begin(), items.end());
  });
}

void CommandLine::Names(const std::string& name, std::vector<std::string>& names,
                        const std::string& help, char separator) {
  const auto add = [&names, separator](const std::string& text) {
    for (std::string& part : SplitNonEmpty(text, separator)) names.push_back(std::move(part));
  };
  parser_->Add(name, po::value<std::vector<std::string>>()->multitoken()->value_name("NAME..."),
               help, {.handler = add, .repeatable = true, .is_positional = LooksLikeResult});
}

void CommandLine::Files(const std::string& name, std::vector<std::filesystem::path>& files,
                        const std::string& help) {
  const auto add = [&files](const std::string& text) { ParseValue(text, files.emplace_back()); };
  parser_->Add(name, po::value<std::vector<std::string>>()->multitoken()->value_name("FILE..."),
               help, {.handler = add, .repeatable = true});
}

void CommandLine::Custom(const std::string& name, const std::string& value_name,
                         const std::string& help, Handler handler) {
  parser_->Add(name, po::value<std::string>()->value_name(value_name), help,
               {.handler = std::move(handler)});
}

void CommandLine::Repeatable(const std::string& name, const std::string& value_name,
                             const std::string& help, Handler handler) {
  Custom(name, value_name, help, std::move(handler));
  parser_->flags.at(name).repeatable = true;
}

void CommandLine::Required(const std::string& name, const std::string& value_name,
                           std::filesystem::path& value, const std::string& help) {
  Option(name, value_name, value, help);
  parser_->flags.at(name).required = true;
}

void CommandLine::Positional(const std::string& name, std::filesystem::path& value) {
  parser_->slots.push_back({name, [&value](const std::string& text) { ParseValue(text, value); }});
}

void CommandLine::Positionals(const std::string& name, std::vector<std::filesystem::path>& values) {
  parser_->slots.push_back(
      {name, [&values](const std::string& text) { ParseValue(text, values.emplace_back()); },
       true});
}

bool CommandLine::Parse(Arguments arguments) {
  if (std::ranges::any_of(arguments, [](auto& word) { return word == "--help" || word == "-h"; })) {
    parser_->PrintHelp();
    return false;
  }
  std::vector<std::string> positionals;
  for (const po::option& option : parser_->Tokenise(arguments)) {
    if (option.string_key.empty()) {
      positionals.push_back(option.value.front());
    } else {
      parser_->Apply(option, positionals);
    }
  }
  parser_->FillSlots(positionals);
  for (const auto& [name, flag] : parser_->flags) {
    if (flag.required && !flag.given) parser_->Refuse(fmt::format("--{} is missing", name));
  }
  return true;
}

bool CommandLine::Given(const std::string& name) const {
  return parser_->flags.at(name).given;
}

void CommandLine::RequireWithin(const std::string& text, double min, double max) {
  double value = 0;
  ParseValue(text, value);
  if (value < min || value > max) {
    throw InputError(fmt::format("expected a value from {} to {}, found {}", min, max, text));
  }
}

void CommandLine::OneOf(const std::string& name, const std::vector<std::string>& choices,
                        const std::string& help, const std::function<void(size_t)>& choose) {
  Custom(name, fmt::to_string(fmt::join(choices, "|")), help,
         [choices, choose](const std::string& text) {
           const auto found = std::ranges::find(choices, text);
           if (found == choices.end()) {
             throw InputError(fmt::format("{} The choices are {}.",
                                          UnknownNameMessage("value", text, choices),
                                          fmt::join(choices, ", ")));
           }
           choose(static_cast<size_t>(found - choices.begin()));
         });
}

}  // namespace rivio::cli
