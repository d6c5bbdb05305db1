import { didYouMean } from "@skybutler/daf-butler/internal";
import { PipelineGraphError } from "../../model/errors/pipelines.ts";
import type { PipelineGraph } from "./pipeline-graph.ts";

type Labels = Set<string>;
const KINDS = { T: "task", D: "dataset type", S: "subset" } as const;
type Kind = keyof typeof KINDS;

/** Evaluates `a | b`, `a & b`, `~a`, brackets, and `<`, `<=`, `>`, `>=` before a task or a dataset type. */
export function selectTasks(graph: PipelineGraph, expression: string): Labels {
  const tokens = [...expression.matchAll(/(?:[TDS]:)?[\w-]+|[<>]=?|\S/g)];
  let position = 0;

  function fail(problem: string, token: RegExpExecArray | undefined): never {
    const caret = `${" ".repeat(token?.index ?? expression.length)}^`;
    throw new PipelineGraphError("INVALID_SELECTION", `Cannot select tasks: ${problem}\n  ${expression}\n  ${caret}`);
  }

  function take(...texts: string[]): string | undefined {
    return texts.includes(tokens[position]?.[0] ?? "") ? tokens[position++]![0] : undefined;
  }

  function identify(): [Kind, string] {
    const token = tokens[position++];
    const [, prefix, name] = /^(?:([TDS]):)?([\w-]+)$/.exec(token?.[0] ?? "") ?? [];
    if (!name) fail("a task, subset or dataset type belongs here.", token);
    const names = { T: [...graph.tasks.keys()], D: graph.datasetTypeNames, S: [...graph.subsets.keys()] };
    const allowed = (prefix ? [prefix] : Object.keys(KINDS)) as Kind[];
    const kinds = allowed.filter((kind) => names[kind].includes(name));
    if (kinds.length === 1) return [kinds[0]!, name];
    if (kinds.length > 1) {
      const spellings = kinds.map((kind) => `${kind}:${name} for the ${KINDS[kind]}`);
      fail(`"${name}" is ambiguous. Write ${spellings.join(" or ")}.`, token);
    }
    const known = allowed.flatMap((kind) => names[kind]);
    const hint = didYouMean(name, known);
    return fail(`there is no ${allowed.map((kind) => KINDS[kind]).join(" or ")} "${name}".${hint}`, token);
  }

  function term(): Labels {
    const direction = take("<", "<=", ">", ">=") ?? "=";
    const [kind, name] = identify();
    const token = tokens[position - 1];
    if (kind === "S") {
      if (direction !== "=") fail(`"${direction}" goes before a task or a dataset type, not a subset.`, token);
      return new Set(graph.subsets.get(name)!.tasks);
    }
    const producer = kind === "D" ? graph.producingEdgeOf(name) : undefined;
    if (producer?.isInit && direction !== ">")
      fail(`"${name}" is an init output, so only ">" can go before it.`, token);
    const own = kind === "T" ? [name] : producer ? [producer.taskLabel] : [];
    const found = direction.endsWith("=") ? [...own] : [];
    if (direction[0] === "<") found.push(...graph.ancestorsOf(own));
    if (direction[0] === ">") {
      const readers = kind === "D" ? graph.consumersOf(name).map(({ label }) => label) : [];
      found.push(...readers, ...graph.descendantsOf(kind === "D" ? readers : own));
    }
    return new Set(found);
  }

  function factor(): Labels {
    if (take("~")) {
      const excluded = factor();
      return new Set([...graph.tasks.keys()].filter((label) => !excluded.has(label)));
    }
    if (!take("(")) return term();
    const inner = union();
    return take(")") ? inner : fail('a ")" belongs here.', tokens[position]);
  }

  function intersection(): Labels {
    let labels = factor();
    while (take("&")) labels = new Set([...factor()].filter((label) => labels.has(label)));
    return labels;
  }

  function union(): Labels {
    const labels = intersection();
    while (take("|")) for (const label of intersection()) labels.add(label);
    return labels;
  }

  const selected = union();
  if (position < tokens.length) fail('a "|" or "&" belongs here.', tokens[position]);
  return new Set([...graph.tasks.keys()].filter((label) => selected.has(label)));
}
