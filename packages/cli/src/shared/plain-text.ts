/** Text from a repository or a log, without the control characters that a terminal would obey. */
export function plainText(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");
}
