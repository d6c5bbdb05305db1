import { excerpt, PythonError } from "../model/errors/configs.ts";
import { ContractError } from "../model/errors/pipelines.ts";
import { evaluate, type Scope } from "../model/python-text/evaluate.ts";
import { isTruthy, show } from "../model/python-text/operators.ts";
import { type Node, parsePython } from "../model/python-text/parser.ts";
import { viewOf } from "../runtimes/typescript/config-view.ts";
import type { TaskConfig } from "../runtimes/typescript/task-config.ts";
import type { Contract } from "./yaml/definition.ts";

/** The values on the two sides of the comparison that failed, if the contract comes down to one. */
function explain(node: Node, scope: Scope): string {
  if (node.kind !== "binary" || node.operator === "or") return "";
  if (node.operator === "and") return explain(isTruthy(evaluate(node.left, scope)) ? node.right : node.left, scope);
  return ` (${show(evaluate(node.left, scope))} ${node.operator} ${show(evaluate(node.right, scope))} is false)`;
}

function subjectOf({ expression }: Contract): string {
  return `The contract "${excerpt(expression.trim()).replace(/\s*\n\s*/g, " ")}"`;
}

export function brokenContract(contract: Contract, detail = ""): ContractError {
  const { message, location } = contract;
  return new ContractError(`${subjectOf(contract)} does not hold${detail}.${message ? ` ${message}` : ""}`, location);
}

export function unusableContract(contract: Contract, cause: Error): ContractError {
  const problem = `${subjectOf(contract)} cannot be evaluated: ${cause.message}`;
  return new ContractError(problem, contract.location, { cause });
}

/** Gives an error unless a contract holds over the configs, which are by task label. */
export function checkContract(contract: Contract, configs: ReadonlyMap<string, TaskConfig>): ContractError | undefined {
  const scope = new Map([...configs].map(([label, config]) => [label, viewOf(config)]));
  try {
    const node = parsePython(contract.expression);
    return isTruthy(evaluate(node, scope)) ? undefined : brokenContract(contract, explain(node, scope));
  } catch (error) {
    if (!(error instanceof PythonError)) throw error;
    return unusableContract(contract, error);
  }
}
