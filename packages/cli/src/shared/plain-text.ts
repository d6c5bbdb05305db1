/** Text from a repository or a log, without the control characters that a terminal would obey. */
export function plainText(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}

/** A line with a name from a disk or a header, which must neither move the cursor nor break the line. */
export const plainLine = (line: string): string => line.replace(/\p{Cc}/gu, "?");
