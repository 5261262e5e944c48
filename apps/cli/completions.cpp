#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "help.hpp"

namespace periphon::cli {
namespace {

/// With no full stop, and a backslash before each of `special`.
std::string first_sentence(const std::string& text, std::string_view special) {
  std::string sentence;
  for (const char letter : text.substr(0, std::min(text.find(". "), text.size() - 1))) {
    if (special.find(letter) != std::string_view::npos) sentence += '\\';
    sentence += letter;
  }
  return sentence;
}

const OptionHelp* positional_of(const CommandHelp& command) {
  const auto found = std::ranges::find_if(command.options, &OptionHelp::is_positional);
  return found == command.options.end() ? nullptr : &*found;
}

std::string bash_offer(const OptionHelp& option) {
  return fmt::format("words='{}' paths={:d}", fmt::join(option.suggestions, " "),
                     option.takes_path);
}

std::string bash_case(const ProgramHelp& program, const CommandHelp& command) {
  std::string names = "--help";
  std::string values;
  for (const OptionHelp& option : command.options) {
    if (option.is_positional()) continue;
    names += " " + option.name;
    if (option.value.empty()) continue;
    values += fmt::format("        {}{}{}) {} ;;\n", option.short_name,
                          option.short_name.empty() ? "" : "|", option.name, bash_offer(option));
  }
  OptionHelp operand;
  if (const OptionHelp* positional = positional_of(command)) operand = *positional;
  for (const CommandHelp* one : subcommands(program, command))
    operand.suggestions.push_back(one->last_word());
  return fmt::format(
      "    '{}')\n      case $previous in\n{}"
      "        *) if [[ $current == -* ]]; then words='{}'; else {}; fi ;;\n      esac ;;\n",
      command.name, values, names, bash_offer(operand));
}

std::string bash_script(const ProgramHelp& program) {
  std::string cases;
  std::vector<std::string> parents;
  for (const CommandHelp& command : program) {
    cases += bash_case(program, command);
    if (!command.name.empty() && !subcommands(program, command).empty())
      parents.push_back(command.name);
  }
  return fmt::format(R"script(_periphon() {{
  local current=$2 previous=$3 command= words= paths=0
  # Bash makes three words of --to=stereo.
  if [[ $previous == = ]]; then previous=${{COMP_WORDS[COMP_CWORD - 2]}}; fi
  if ((COMP_CWORD > 1)); then command=${{COMP_WORDS[1]}}; fi
  case $command in {}) if ((COMP_CWORD > 2)); then command+=" ${{COMP_WORDS[2]}}"; fi ;; esac
  case $command in
{}  esac
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  if ((paths)); then compopt -o default; fi
}}
complete -F _periphon periphon
)script",
                     fmt::join(parents, "|"), cases);
}

std::string zsh_action(const OptionHelp& option) {
  const std::string words = fmt::format("{}", fmt::join(option.suggestions, " "));
  if (words.empty()) return option.takes_path ? "_files" : " ";
  return option.takes_path ? fmt::format("{{compadd {}; _files}}", words) : "(" + words + ")";
}

std::string zsh_function_name(const CommandHelp& command) {
  std::string name = "_" + command.full_name();
  std::ranges::replace(name, ' ', '_');
  return name;
}

std::string zsh_function(const ProgramHelp& program, const CommandHelp& command) {
  std::string text = zsh_function_name(command) + "() {\n  local context state state_descr line\n";
  text += "  _arguments '--help[Show the help]'";
  for (const OptionHelp& option : command.options) {
    if (option.is_positional()) {
      text += fmt::format(" \\\n    '*:argument:{}'", zsh_action(option));
      continue;
    }
    const std::string help = first_sentence(option.text, "[]:\"`$");
    const std::string value = option.value.empty() ? "" : ":value:" + zsh_action(option);
    text +=
        fmt::format(" \\\n    \"*{}{}[{}]{}\"", option.name, value.empty() ? "" : "=", help, value);
    if (!option.short_name.empty())
      text += fmt::format(" \\\n    \"{}[{}]{}\"", option.short_name, help, value);
  }
  const auto commands = subcommands(program, command);
  if (commands.empty()) return text + "\n}\n";
  text += " '1: :->name' '*:: :->rest'\n  local -a commands=(";
  for (const CommandHelp* one : commands)
    text += fmt::format("\n    \"{}:{}\"", one->last_word(), first_sentence(one->summary, ":\"`$"));
  return text + fmt::format(R"script()
  case $state in
    name) _describe command commands ;;
    rest) (( $+functions[{0}_$words[1]] )) && {0}_$words[1] ;;
  esac
}}
)script",
                            zsh_function_name(command));
}

std::string zsh_script(const ProgramHelp& program) {
  std::string text = "#compdef periphon\n";
  for (const CommandHelp& command : program) text += zsh_function(program, command);
  // It may be loaded from a file in $fpath, or be sourced.
  return text +
         "if [[ $funcstack[1] == _periphon ]]; then _periphon \"$@\"; "
         "else compdef _periphon periphon; fi\n";
}

std::string fish_lines(const ProgramHelp& program, const CommandHelp& command) {
  const auto commands = subcommands(program, command);
  const std::string start = fmt::format("complete -c periphon -n '__periphon_has \"^{}{}\"'",
                                        command.name, commands.empty() ? "( |\\$)" : "\\$");
  std::string text = start + " -l help -d 'Show the help'\n";
  for (const CommandHelp* one : commands)
    text += fmt::format("{} -a {} -d '{}'\n", start, one->last_word(),
                        first_sentence(one->summary, "'"));
  for (const OptionHelp& option : command.options) {
    text += start;
    if (!option.is_positional()) text += " -l " + option.name.substr(2);
    if (!option.short_name.empty()) text += " -s " + option.short_name.substr(1);
    if (!option.value.empty()) text += option.takes_path ? " -r" : " -x";
    if (option.takes_path) text += " -F";
    if (!option.suggestions.empty())
      text += fmt::format(" -a '{}'", fmt::join(option.suggestions, " "));
    text += fmt::format(" -d '{}'\n", first_sentence(option.text, "'"));
  }
  return text;
}

std::string fish_script(const ProgramHelp& program) {
  std::string text =
      R"script(# Whether the words after the program's name match a regular expression.
function __periphon_has
    string match -qr -- $argv[1] "$(string join ' ' -- (commandline -opc)[2..])"
end
complete -c periphon -f
)script";
  for (const CommandHelp& command : program) text += fish_lines(program, command);
  return text;
}

}  // namespace

std::string completion_script(const ProgramHelp& program, Shell shell) {
  if (shell == Shell::bash) return bash_script(program);
  return shell == Shell::zsh ? zsh_script(program) : fish_script(program);
}

}  // namespace periphon::cli
