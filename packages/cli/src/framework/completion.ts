import { type Command, type CommandTable, defineCommand, type ProgramDefinition } from "./command.ts";
import { argument } from "./declare.ts";
import { flagsOf, type Parameter, type ParameterSet } from "./parameter.ts";
import { allFlags, scan } from "./scan.ts";
import { optionsOf, programOptions } from "./standard-options.ts";

// Each script passes the words up to the cursor to the program, and falls back on file names if it suggests nothing.
const SCRIPTS = {
  bash: (name: string, fn: string) => `${fn}() {
  mapfile -t COMPREPLY < <(${name} __complete "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F ${fn} ${name}`,
  zsh: (name: string, fn: string) => `${fn}() {
  local -a found
  found=(\${(f)"$(${name} __complete "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -a found; else _files; fi
}
compdef ${fn} ${name}`,
  fish: (name: string, fn: string) => `function ${fn}
  set -l current (commandline -ct)
  set -l found (${name} __complete (commandline -opc)[2..] "$current" 2>/dev/null)
  if set -q found[1]; printf '%s\\n' $found; else; __fish_complete_path "$current"; end
end
complete -c ${name} -f -a '(${fn})'`,
};

export function completionCommand({ name }: ProgramDefinition): Command {
  return defineCommand({
    description: "Print a script that makes a shell complete commands, options and names. Load it at start-up.",
    examples: [`eval "$(${name} completion bash)"`, `${name} completion fish | source`],
    arguments: { shell: argument.choice("SHELL", "The shell to write for.", ["bash", "zsh", "fish"]) },
    run: ({ shell }, { print }) => print(SCRIPTS[shell](name, `_${name.replace(/\W/g, "_")}_complete`)),
  });
}

function awaitingValue(options: ParameterSet, word: string | undefined): Parameter<unknown> | undefined {
  return Object.values(options).find(({ shape }) => shape.kind === "value" && flagsOf(shape).includes(word ?? ""));
}

function visibleFlags(options: ParameterSet): string[] {
  return allFlags(Object.fromEntries(Object.entries(options).filter(([, { shape }]) => !shape.hidden)));
}

async function candidates(commands: CommandTable, before: string[], current: string): Promise<readonly string[]> {
  if (awaitingValue(programOptions, before.at(-1))) return [];
  const [name, ...words] = scan(programOptions, before, true).operands;
  if (name === undefined) return current.startsWith("-") ? visibleFlags(programOptions) : Object.keys(commands);
  if (!Object.hasOwn(commands, name)) return [];
  const command = (await commands[name]!.load()).default;
  const options = optionsOf(command);
  const pending = awaitingValue(options, words.at(-1));
  if (!pending && current.startsWith("-")) return visibleFlags(options);
  const { given, operands } = scan(options, pending ? words.slice(0, -1) : words);
  const positions = Object.entries(command.arguments ?? {});
  const next = positions[operands.length]?.[1] ?? positions.find(([, { shape }]) => shape.many)?.[1];
  const shape = (pending ?? next)?.shape;
  const typed = Object.fromEntries([
    ...positions.map(([key], index) => [key, operands[index]]),
    ...given.map(({ key, value }) => [key, value]),
  ]);
  const values = shape?.choices ?? (await shape?.completer?.(typed)) ?? [];
  const listed = shape?.many ? current.slice(0, current.lastIndexOf(",") + 1) : "";
  return values.map((value) => listed + value);
}

/** The completions of the last word. A half-typed line may be invalid in any way, and then gets no suggestions. */
export async function complete(commands: CommandTable, words: readonly string[]): Promise<string[]> {
  const current = words.at(-1) ?? "";
  const found = await candidates(commands, words.slice(0, -1), current).catch(() => []);
  return found.filter((word) => word.startsWith(current)).sort();
}
