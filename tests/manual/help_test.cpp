// What is made from the options' declarations: --help, the manual page and the completions.

#include "manual/pages.hpp"
#include "support/fixture.hpp"

namespace {

using namespace support;

TEST(ManualPage, IsUpToDateAndIsRoffThatManAccepts) {
  const std::string file = manual::checkout / "docs/periphon.1";
  EXPECT_TRUE(run({PERIPHON_PROGRAM, "manual"}).out == read_file(file))
      << "run: ./run manual >docs/periphon.1";
  const Finished shown = run({"LC_ALL=C.UTF-8", "MANWIDTH=200", "man", "--warnings", "-l", file});
  EXPECT_EQ(shown.err, "");
  // With a hyphen that can be pasted.
  EXPECT_THAT(
      shown.out,
      testing::AllOf(HasSubstr("--input-format ambix|n3d"),
                     HasSubstr("periphon listen export [OPTIONS] PLAN|RESULTS"),
                     HasSubstr("For: play, view, listen demo, listen run, render, track.")));
}

TEST(ManualPage, HelpIsWrappedAndGrouped) {
  std::istringstream help(run({PERIPHON_PROGRAM, "play", "--help"}).out);
  Words headings;
  for (std::string line; std::getline(help, line);) {
    EXPECT_LE(line.size(), 100) << line;
    if (line.ends_with(':') && !line.starts_with(' ')) headings.push_back(line);
  }
  EXPECT_THAT(headings, testing::IsSupersetOf({"Options:", "Head tracking options:", "Example:"}));
}

/// Each of these prints what its shell offers for the line $1, with the script in ./script.
const std::map<std::string, std::string> completers{
    {"bash", R"(source ./script
compopt() { compgen -f -- "${COMP_WORDS[-1]}"; }
read -ra COMP_WORDS <<<"$1"
[[ $1 != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_periphon periphon "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
printf '%s\n' "${COMPREPLY[@]}")"},
    {"fish", "source ./script; complete -C $argv[2] | cut -f1"},
    // Zsh completes only at a terminal. Ctrl-X inserts every match there, and saves the line.
    {"zsh", R"zsh(zmodload zsh/zpty
mkdir -p functions && cp script functions/_periphon
zpty shell zsh -f -i
zpty -w shell 'fpath=(./functions $fpath); autoload compinit; compinit -u -D
all() { _main_complete; compstate[insert]=all }; zle -C all complete-word all
save() { zle all; print -l -- ${${(z)BUFFER}[$first,-1]} >offered; exit }; zle -N save; bindkey "^X" save'
zpty -w shell "first=$(( ${#${1//[^ ]}} + 1 ))"
zpty -w -n shell "$1"$'\x18'
zpty -r shell >/dev/null
cat offered)zsh"}};

class Completions : public Fixture, public testing::WithParamInterface<std::string> {
 protected:
  Words offered(const std::string& line) const {
    std::istringstream words(run({"env", "-C", folder.path.string(), "HOME=" + folder.path.string(),
                                  GetParam(), "-c", completers.at(GetParam()), "shell", line})
                                 .out);
    return {std::istream_iterator<std::string>(words), {}};
  }
};

TEST_P(Completions, OfferCommandsOptionsValuesAndFiles) {
  using testing::UnorderedElementsAre;
  save("script", run({PERIPHON_PROGRAM, "completions", GetParam()}).out);
  save("take.wav", "");
  EXPECT_THAT(offered("periphon de"), UnorderedElementsAre("demo", "devices"));
  EXPECT_THAT(offered("periphon listen c"), UnorderedElementsAre("check", "calibrate"));
  EXPECT_THAT(offered("periphon listen run --sim"), ElementsAre("--simulated"));
  EXPECT_THAT(offered("periphon play --up"), ElementsAre("--upmix"));
  EXPECT_THAT(offered("periphon devices --"), UnorderedElementsAre("--help", "--verbose"));
  EXPECT_THAT(offered("periphon render a.wav --input-format a"),
              UnorderedElementsAre("ambix", "a-format"));
  EXPECT_THAT(offered("periphon render --to bin"), ElementsAre("binaural"));
  EXPECT_THAT(offered("periphon play ta"), ElementsAre("take.wav"));
  EXPECT_THAT(offered("periphon render a.wav -o ta"), ElementsAre("take.wav"));
  EXPECT_THAT(offered("periphon play --gain ta"), testing::Not(Contains("take.wav")));
}

INSTANTIATE_TEST_SUITE_P(Manual, Completions, testing::Values("bash", "zsh", "fish"));

}  // namespace
