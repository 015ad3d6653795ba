#include "common/yaml/stray_keys.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "common/text/strings.h"

namespace rivio {
namespace {

/// An edit adds, drops or changes a letter, or swaps two.
bool IsWithinEdits(std::string_view a, std::string_view b, size_t edits) {
  const auto same = static_cast<size_t>(std::ranges::mismatch(a, b).in1 - a.begin());
  a.remove_prefix(same);
  b.remove_prefix(same);
  if (a.empty() || b.empty()) return a.size() + b.size() <= edits;
  if (edits == 0 || a.size() > b.size() + edits || b.size() > a.size() + edits) return false;
  const auto after = [&](size_t of_a, size_t of_b) {
    return IsWithinEdits(a.substr(of_a), b.substr(of_b), edits - 1);
  };
  const bool swapped = a.size() > 1 && b.size() > 1 && a[0] == b[1] && a[1] == b[0];
  return after(1, 1) || after(1, 0) || after(0, 1) || (swapped && after(2, 2));
}

/// From this length on, a word is no other key by chance.
constexpr size_t kDistinctiveLetters = 12;

/// Both are keywords. Those that differ in a digit, as cam1 and cam2 do, name different things.
bool IsSlipFor(std::string_view typed, std::string_view meant) {
  if (typed.size() == meant.size() && typed != meant) {
    const auto [a, b] = std::ranges::mismatch(typed, meant);
    if (IsDigit(*a) && IsDigit(*b)) return false;
  }
  if (meant.size() == 3) return std::ranges::is_permutation(typed, meant);
  return IsWithinEdits(typed, meant,
                       meant.size() >= kDistinctiveLetters ? 2 : (meant.size() > 3 ? 1 : 0));
}

class StrayKeyFinder {
 public:
  explicit StrayKeyFinder(const YamlLookups& lookups) : lookups_(lookups) {
    for (const auto& [block, keys] : lookups) {
      for (const auto& [key, found] : keys) sought_.push_back({block, key, Keyword(key), found});
    }
    // A message should name a place that lacks the key.
    std::ranges::stable_sort(sought_, {}, &Sought::found);
  }

  /// A merge shows one key in several places, and it is enough that one of them is right.
  void NoteRightKeys(const YamlNode& node, bool of_other_sensor) {
    node.ForEachChild([&](const YamlNode* key, const YamlNode& value) {
      if (key != nullptr && (of_other_sensor || WasSought(node, key->Text())))
        right_.insert(key->offset());
      NoteRightKeys(value, of_other_sensor || IsOtherSensor(key, value));
    });
  }

  void Check(const YamlNode& node) const {
    if (lookups_.contains(node.path()) && node.has_value() && !node.is_map())
      node.Fail("expected keys below it.", "Write each as 'key: value', with the space.");
    bool after_empty_key = false;
    node.ForEachChild([&](const YamlNode* key, const YamlNode& value) {
      if (key != nullptr && !right_.contains(key->offset())) {
        if (after_empty_key && key->Text() == "data")
          key->Fail("'data' is not within the matrix above it.", "Indent it.");
        CheckKey(node, *key);
      }
      after_empty_key |= key != nullptr && !value.has_value() && WasSought(node, key->Text());
      if (!IsOtherSensor(key, value)) Check(value);
    });
  }

 private:
  struct Sought {
    std::string block;
    std::string key;
    std::string word;
    bool found;
  };

  bool WasSought(const YamlNode& block, const std::string& key) const {
    const auto keys = lookups_.find(block.path());
    return keys != lookups_.end() && keys->second.contains(key);
  }

  /// `key` is null for an item of a list.
  bool IsOtherSensor(const YamlNode* key, const YamlNode& value) const {
    if (lookups_.contains(value.path())) return false;
    // A matrix such as body_T_cam0 is numbered too.
    return key == nullptr ||
           (!key->Text().empty() && IsDigit(key->Text().back()) && !value.Has("data"));
  }

  void CheckKey(const YamlNode& block, const YamlNode& key) const {
    const std::string text = key.Text();
    // Without the space after its colon, a key and its value are one word.
    const std::string word = Keyword(text.substr(0, text.find_first_of(":=")));
    const bool entered = lookups_.contains(block.path());
    for (const Sought& sought : sought_) {
      const bool here = sought.block == block.path();
      const bool same = word == sought.word && (here || word.size() > 1 || text == sought.key);
      const bool may_slip = !sought.found && (here || sought.word.size() >= kDistinctiveLetters);
      if (same ? entered || !sought.found : may_slip && IsSlipFor(word, sought.word))
        Refuse(block, key, sought);
    }
  }

  [[noreturn]] void Refuse(const YamlNode& block, const YamlNode& key, const Sought& sought) const {
    const bool here = std::ranges::any_of(sought_, [&](const Sought& other) {
      return other.block == block.path() && other.key == sought.key;
    });
    const std::string place =
        sought.block.empty() ? "at the top level" : fmt::format("under '{}'", sought.block);
    if (here || key.Text() != sought.key) {
      key.Fail(fmt::format("unknown key {}. Did you mean '{}'{}?", Quoted(key.Text()), sought.key,
                           here ? "" : " " + place),
               "Mend it, or remove it.");
    }
    key.Fail(fmt::format("the key '{}' means nothing here, and belongs {}.", sought.key, place),
             "Mend its indentation, or remove it.");
  }

  const YamlLookups& lookups_;
  std::vector<Sought> sought_;
  std::set<int> right_;
};

}  // namespace

void RefuseStrayKeys(const YamlNode& root, const YamlLookups& lookups) {
  StrayKeyFinder finder(lookups);
  finder.NoteRightKeys(root, false);
  finder.Check(root);
}

}  // namespace rivio
