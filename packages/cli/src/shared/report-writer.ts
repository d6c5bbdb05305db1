import type { Butler } from "@skybutler/daf-butler";
import type { Finding } from "@skybutler/pipe-base";

/** The `report` option of a library call such as `reduce`. The code of the page is loaded only if it is written. */
export function reportWriter(title: string) {
  return async (
    butler: Butler,
    collections: readonly string[],
    file: string,
    findings?: readonly Finding[],
  ): Promise<boolean> => {
    const { writeRunReport } = await import("#web/report");
    return writeRunReport(butler, collections, file, { title, findings });
  };
}
