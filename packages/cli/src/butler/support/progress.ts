import type { CommandContext, ProgressBar } from "../../framework/index.ts";

/** An `onProgress` for the library that draws a bar while it is called. */
export function progressOf(context: CommandContext, label: string): (done: number, total: number) => void {
  let bar: ProgressBar | undefined;
  return (done, total) => {
    bar ??= context.progress(label, { total });
    bar.update(done, { total });
    if (done >= total) bar.finish();
  };
}
