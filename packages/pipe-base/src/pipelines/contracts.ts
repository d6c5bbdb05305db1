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

export function contractSubject({ expression }: Contract): string {
  return `The contract "${excerpt(expression.trim()).replace(/\s*\n\s*/g, " ")}"`;
}

/** An error for each contract that does not hold over the configs, by task label. */
export function brokenContracts(
  contracts: readonly Contract[],
  configs: ReadonlyMap<string, TaskConfig>,
): ContractError[] {
  if (contracts.length === 0) return [];
  const scope = new Map([...configs].map(([label, config]) => [label, viewOf(config)]));
  return contracts.flatMap((contract) => {
    const { expression, message, location } = contract;
    const subject = contractSubject(contract);
    try {
      const node = parsePython(expression);
      if (isTruthy(evaluate(node, scope))) return [];
      return new ContractError(
        `${subject} does not hold${explain(node, scope)}.${message ? ` ${message}` : ""}`,
        location,
      );
    } catch (error) {
      if (!(error instanceof PythonError)) throw error;
      return new ContractError(`${subject} cannot be evaluated: ${error.message}`, location, { cause: error });
    }
  });
}
