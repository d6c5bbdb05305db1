// Reads the findings in a quantum's metadata. Any program may have written them, so they are checked here.
import { parseJson, stringifyJson } from "@skybutler/daf-butler";
import { messageOf } from "@skybutler/daf-butler/internal";
import { type Finding, TaskMetadata } from "@skybutler/pipe-base";
import { FINDINGS_KEY } from "@skybutler/pipe-base/internal";
import { z } from "zod";

const text = z.string().optional();
const flag = z.boolean().optional();
const values = z.array(z.number().nullable());
const cell = z.union([z.number(), z.string(), z.null()]);
const listOf = <Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodOptional<z.ZodArray<z.ZodObject<Shape, z.core.$strict>>> => z.array(z.strictObject(shape)).optional();

const series = z
  .strictObject({
    name: text,
    x: values,
    y: values,
    errors: values.optional(),
    labels: z.array(z.string()).optional(),
    style: z.enum(["dots", "line"]).optional(),
  })
  .refine(
    ({ x, y, errors = x, labels = x }) => [y, errors, labels].every(({ length }) => length === x.length),
    "x, y, errors and labels must have one length",
  );

const FINDING: z.ZodType<Finding> = z.strictObject({
  title: text,
  verdict: z.strictObject({ level: z.enum(["good", "warning", "bad"]), text: z.string() }).optional(),
  metrics: listOf({ name: z.string(), value: cell, unit: text }),
  pictures: listOf({ output: text, dataset: text, png: z.base64().optional(), caption: text }),
  plots: listOf({
    ...{ title: z.string(), xLabel: text, yLabel: text, xIsTime: flag, yIsReversed: flag },
    yIncludes: z.array(z.number()).optional(),
    series: z.array(series),
    marks: listOf({ x: z.number(), label: z.string() }),
  }),
  tables: listOf({ title: z.string(), columns: z.array(z.string()), rows: z.array(z.array(cell)), isProminent: flag }),
});

/** A finding that cannot be shown becomes one that says why, so that its author learns of it. */
function parseFinding(published: unknown): Finding {
  try {
    // Python writes NaN for a value that is missing.
    const json = stringifyJson(parseJson(String(published), { file: "It" }), { nonFinite: "null" });
    return FINDING.parse(JSON.parse(json));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    const why = issue ? [z.core.toDotPath(issue.path), issue.message].filter(Boolean).join(": ") : messageOf(error);
    return {
      title: "A malformed finding",
      verdict: { level: "warning", text: `The task's finding cannot be shown. ${why}` },
    };
  }
}

/** The findings of a task and of its subtasks. */
export function findingsIn(metadata: TaskMetadata | undefined): Finding[] {
  return [...(metadata ?? [])].flatMap(([, task]) =>
    TaskMetadata.is(task) && task.has(FINDINGS_KEY) ? task.getArray(FINDINGS_KEY).map(parseFinding) : [],
  );
}
