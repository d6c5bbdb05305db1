import { appendFileSync } from "node:fs";
import { didYouMean, messageOf, urlWithoutSecrets } from "@skybutler/daf-butler/internal";
import type { Command, CommandContext, CommandTable, GivenOption, ProgramDefinition } from "./command.ts";
import { CommandError, UsageError } from "./errors.ts";
import { CommandLog, globalOptions } from "./log.ts";
import { labelOf } from "./parameter.ts";
import type { CommandCatalogue } from "./plugins.ts";
import type { StatusLine } from "./progress.ts";
import { assignOperands, readValues, refuseUnknownOption, scan } from "./scan.ts";
import { optionsOf, programOptions, STANDARD } from "./standard-options.ts";
import { quoteCommandLine, type Terminal } from "./terminal.ts";

/** One run of a program, from its words to its exit status. Errors are thrown. */
export class Session {
  /** The program's name, followed by the command's once that is known. A usage error points to its help. */
  topic: string;
  log: CommandLog;
  readonly #terminal: Terminal;

  constructor(
    private readonly program: ProgramDefinition,
    private readonly status: StatusLine,
    private readonly globals: GivenOption[] = [],
    out: Terminal["out"] = status.terminal.out,
  ) {
    this.#terminal = { ...status.terminal, out };
    this.topic = program.name;
    this.log = new CommandLog(program.name, readValues(globalOptions, [], {}), this.#terminal);
  }

  async run(words: readonly string[]): Promise<number> {
    const { given, operands, unknown } = scan(programOptions, words, true);
    if (unknown.length) refuseUnknownOption(unknown[0]!, programOptions);
    const [name, ...rest] = operands;
    this.#configureLog(given);
    const asks = (key: string): boolean => given.some((use) => use.key === key);
    if (asks("version")) return this.#show(`${this.program.name} ${this.program.version ?? "(no version)"}\n`);
    const catalogue = await this.#catalogue();
    if (name === undefined) {
      const text = (await import("./help.ts")).programHelp(this.program, await summarise(catalogue), this.#width());
      if (asks("help")) return this.#show(text);
      this.#terminal.err(text);
      return 2;
    }
    if (name === "__complete") {
      const found = await (await import("./completion.ts")).complete(catalogue.commands, rest);
      return this.#show(found.map((word) => `${word}\n`).join(""));
    }
    if (!Object.hasOwn(catalogue.commands, name)) {
      const hint = didYouMean(name, Object.keys(catalogue.commands));
      const notice = (message: string): void => this.#terminal.err(`${message}\n`);
      const status = hint
        ? undefined
        : await this.program.runElsewhere?.([name, ...(asks("help") ? ["--help"] : rest)], notice);
      if (status !== undefined) return status;
      throw new UsageError(`There is no command "${name}".${hint}`);
    }
    this.topic = `${this.program.name} ${name}`;
    const command = (await catalogue.commands[name]!.load()).default;
    try {
      return await this.#runCommand(name, command, asks("help") ? ["--help"] : rest);
    } finally {
      this.status.clear();
    }
  }

  async #runCommand(name: string, command: Command, words: readonly string[]): Promise<number> {
    const options = optionsOf(command);
    const { given: typed, operands, unknown } = scan(options, words);
    if (typed.some(({ key }) => key === `${STANDARD}help`)) {
      return this.#show((await import("./help.ts")).commandHelp(this.program, name, command, this.#width()));
    }
    if (unknown.length) refuseUnknownOption(unknown[0]!, options);
    typed.push(...assignOperands(command.arguments ?? {}, operands));
    const file = typed.findLast(({ key }) => key === `${STANDARD}optionsFile`)?.value;
    const presets = file
      ? await (await import("./options-file.ts")).readOptionsFile(file, name, { ...command.arguments, ...options })
      : [];
    const given = [...presets.filter((preset) => !typed.some(({ key }) => key === preset.key)), ...typed];
    this.#configureLog(
      given.flatMap(({ key, value }) => (key.startsWith(STANDARD) ? [{ key: key.slice(STANDARD.length), value }] : [])),
    );
    const values = readValues({ ...command.arguments, ...command.options }, given, this.#terminal.env);
    const own = given.filter(({ key }) => Object.hasOwn(command.options ?? {}, key));
    for (const key of new Set(own.map((use) => use.key))) {
      const { shape } = options[key]!;
      if (shape.noEffect) this.log.info(`${labelOf(shape)} has no effect: ${shape.noEffect}.`);
    }
    // The command line is stored in graphs, summaries and provenance, so it must hold no password.
    const context = this.#context([this.program.name, name, ...words.map(urlWithoutSecrets)], own);
    await this.program.prepare?.(context);
    const status = await command.run(values, context);
    return typeof status === "number" ? status : 0;
  }

  #context(commandLine: readonly string[], given: readonly GivenOption[]): CommandContext {
    const terminal = this.#terminal;
    return {
      commandLine,
      given,
      terminal,
      log: this.log,
      print: (line = "") => terminal.out(`${line}\n`),
      progress: (label, { total, wanted = false } = {}) =>
        (this.log.settings.progress ?? (wanted && terminal.columns() !== undefined))
          ? this.status.bar(label, total)
          : { update: () => {}, finish: () => {} },
      confirm: async (question) => {
        for (;;) {
          terminal.out(`${question} [y/N]: `);
          const answer = await terminal.readLine();
          if (answer === undefined) terminal.out("\n");
          if (answer === undefined) throw new CommandError("No answer came, so nothing was done. Try --no-confirm.");
          if (/^(y|yes|n|no|)$/i.test(answer.trim())) return /^y/i.test(answer.trim());
        }
      },
      run: (program, words, { echo = false, print = terminal.out } = {}) => {
        if (echo) terminal.out(`$ ${quoteCommandLine([program.name, ...words])}\n`);
        return new Session(program, this.status, [...this.globals], print).run(words);
      },
    };
  }

  #configureLog(given: readonly GivenOption[]): void {
    this.globals.push(...given);
    const settings = readValues(globalOptions, this.globals, {});
    for (const file of settings.logFile) {
      try {
        appendFileSync(file, "");
      } catch (cause) {
        throw new UsageError(`Cannot write the log file ${file}: ${messageOf(cause)}`, { cause });
      }
    }
    this.log = new CommandLog(this.program.name, settings, this.#terminal);
  }

  async #catalogue(): Promise<CommandCatalogue> {
    const commands: CommandTable = {
      completion: {
        summary: "Print a script for completion in a shell.",
        load: async () => ({ default: (await import("./completion.ts")).completionCommand(this.program) }),
      },
      ...this.program.commands,
    };
    const list = this.program.pluginVariable && this.#terminal.env[this.program.pluginVariable];
    if (!list) return { commands, fromPlugins: new Set() };
    return (await import("./plugins.ts")).addPlugins(commands, list, (message) => this.log.warning(message));
  }

  #width(): number {
    return Math.min(120, Math.max(80, this.#terminal.columns() ?? 100));
  }

  #show(text: string): number {
    this.#terminal.out(text);
    return 0;
  }
}

function summarise({ commands, fromPlugins }: CommandCatalogue): Promise<[string, string][]> {
  const rows = Object.entries(commands).map(async ([name, { summary, load }]): Promise<[string, string]> => {
    if (!fromPlugins.has(name)) return [name, summary];
    try {
      return [name, (await load()).default.description.split(/(?<=\.)\s|\n/)[0]!];
    } catch (error) {
      return [name, `(broken) ${messageOf(error).split("\n")[0]}`];
    }
  });
  return Promise.all(rows);
}
