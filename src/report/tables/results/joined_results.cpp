#include "report/tables/results/joined_results.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "common/lists.h"
#include "common/text/display.h"
#include "comparison/differences.h"
#include "comparison/gate/comparability.h"
#include "comparison/notices.h"
#include "report/json/report_files.h"
#include "report/scoreboards.h"
#include "report/tables/comparison_export.h"
#include "rivio/common/error.h"

namespace rivio {
namespace {

/// Sequences that only one of them has may have been cut or corrected in their own way.
std::string ObstacleToJoining(const Scoreboard& a, const Scoreboard& b) {
  if (a.scoring.contains(kReferenceRule) != b.scoring.contains(kReferenceRule))
    return "only one is scored against the smoother";
  for (const ScoredSequence& sequence : a.sequences) {
    const ScoredSequence* other = b.FindSequence(sequence.name);
    if (other == nullptr) continue;
    if (std::string obstacle = ObstacleBetween(sequence, *other); !obstacle.empty())
      return obstacle;
    for (const Difference& rule : DifferencesOf(a.scoring, b.scoring)) {
      // These only choose which figures there are.
      if (rule.what.starts_with("rpe_") || rule.what == "within_m") continue;
      return fmt::format("on '{}', {} is {} and {}", sequence.name, rule.what, rule.baseline,
                         rule.current);
    }
  }
  return {};
}

/// Whether both have runs of a method on a sequence, which are not further seeds of one another.
bool AreRivals(const Scoreboard& a, const Scoreboard& b) {
  const bool are_alike = a.settings == b.settings && a.provenance.commit == b.provenance.commit &&
                         a.provenance.label == b.provenance.label;
  return std::ranges::any_of(a.entries, [&](const ScoreEntry& entry) {
    const ScoreEntry* other = b.Find(entry.sequence, entry.method);
    if (other == nullptr) return false;
    return !are_alike || std::ranges::any_of(entry.trials, [other](const Trial& trial) {
      return std::ranges::count(other->trials, trial.seed, &Trial::seed) > 0;
    });
  });
}

bool HaveRivals(const std::vector<Scoreboard>& boards) {
  for (size_t i = 0; i < boards.size(); ++i) {
    for (size_t earlier = 0; earlier < i; ++earlier) {
      if (AreRivals(boards[earlier], boards[i])) return true;
    }
  }
  return false;
}

std::string PlaceNameOf(const Scoreboard& board) {
  std::error_code ignored;
  const std::filesystem::path file =
      std::filesystem::absolute(board.source, ignored).lexically_normal();
  return (file.filename() == kReportFileName ? file.parent_path().filename() : file.stem())
      .string();
}

std::vector<Scoreboard> WithNames(std::vector<Scoreboard> boards,
                                  const std::vector<std::string>& names) {
  for (size_t i = 0; i < boards.size(); ++i) {
    for (ScoreEntry& entry : boards[i].entries)
      entry.method.variant = JoinText(std::array{names[i], entry.method.variant}, ", ");
  }
  return boards;
}

void AddResult(Scoreboard added, Scoreboard& board) {
  for (ScoredSequence& sequence : added.sequences) {
    if (board.FindSequence(sequence.name) == nullptr)
      board.sequences.push_back(std::move(sequence));
  }
  for (ScoreEntry& entry : added.entries) {
    const auto same = std::ranges::find_if(board.entries, [&entry](const ScoreEntry& other) {
      return other.method == entry.method && other.sequence == entry.sequence;
    });
    if (same == board.entries.end()) {
      board.entries.push_back(std::move(entry));
    } else {
      same->trials.insert(same->trials.end(), entry.trials.begin(), entry.trials.end());
      same->MarkDuplicates();
    }
  }
  board.variants.insert(board.variants.end(), added.variants.begin(), added.variants.end());
  // No sweep is judged across results.
  for (Variant& variant : board.variants) variant.is_default = false;
}

std::vector<std::string> NoticesOfEach(const std::vector<Scoreboard>& boards) {
  std::vector<std::string> notices;
  std::set<std::string> settings;
  for (const Scoreboard& board : boards) {
    if (!board.lack.empty())
      notices.push_back(fmt::format("The result {} {}.", PlaceNameOf(board), board.lack));
    if (const auto notice = PerturbationNotice(board.settings)) notices.push_back(*notice);
    for (const auto& [key, value] : board.settings) {
      const auto first = boards.front().settings.find(key);
      if (first != boards.front().settings.end() && first->second != value) settings.insert(key);
    }
  }
  if (settings.contains("profile")) settings = {"profile"};
  if (!settings.empty())
    notices.push_back(fmt::format("The results differ in {}.",
                                  JoinText(std::vector(settings.begin(), settings.end()), ", ")));
  return notices;
}

}  // namespace

std::vector<std::string> NamesForJoining(const std::vector<Scoreboard>& boards) {
  for (size_t i = 0; i < boards.size(); ++i) {
    for (size_t earlier = 0; earlier < i; ++earlier) {
      const std::string obstacle = ObstacleToJoining(boards[earlier], boards[i]);
      if (obstacle.empty()) continue;
      throw InputError(PlainText(fmt::format("cannot set {} beside {}: {}. Take each by itself.",
                                             boards[earlier].source, boards[i].source, obstacle)));
    }
  }
  // Tries the labels, then the names of the folders, and then their places in the list.
  std::vector<std::string> names(boards.size());
  for (size_t attempt = 0; attempt < 3 && HaveRivals(WithNames(boards, names)); ++attempt) {
    for (size_t i = 0; i < boards.size(); ++i) {
      const std::string& label = boards[i].provenance.label;
      const std::string place = PlaceNameOf(boards[i]);
      names[i] =
          std::array{label.empty() ? place : label, place, fmt::format("result {}", i + 1)}.at(
              attempt);
    }
  }
  return names;
}

JoinedResults JoinResults(std::vector<Scoreboard> boards) {
  const std::vector<std::string> names = NamesForJoining(boards);
  std::vector<std::string> notices = NoticesOfEach(boards);
  boards = WithNames(std::move(boards), names);
  JoinedResults joined = {std::move(boards.front()), {}};
  for (size_t i = 1; i < boards.size(); ++i) AddResult(std::move(boards[i]), joined.board);
  MarkOfflineAmongOnline(joined.board);
  AddAll(notices, TableNoticesOf(joined.board));
  for (const std::string& notice : notices) AddOnce(joined.notices, notice);
  return joined;
}

}  // namespace rivio
