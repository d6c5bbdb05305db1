import { exportSite, serveSite } from "#web/browse";
import { formatCount, formatSize } from "#web/format";
import { CommandError, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { repoArgument } from "../shared/options.ts";
import { withProgress } from "../shared/progress.ts";
import { portOption, showUntilInterrupted } from "../shared/serving.ts";

export default defineCommand({
  description:
    "Show a repository in a browser: its collections, a search, footprints, calibrations, previews and provenance. " +
    "It is served on this machine until interrupted, at an address with a random token, or written as a static site. " +
    "Neither holds credentials, or any file from outside the repository. A repository that is served may be of any " +
    "size, or on a Butler server.",
  examples: ["butler browse repo", "butler browse repo --port 8080", "butler browse repo --export site"],
  arguments: { repo: repoArgument },
  options: {
    port: portOption,
    folder: option.text("--export <dir>", "Write a static site into this folder, instead of serving."),
    files: option
      .toggle("--files", "Copy the datasets' files into the site; previews and provenance need them.")
      .default(true),
    title: option.text("--title <text>", "The page's title; by default the name of the repository's folder."),
  },
  async run({ repo, port, folder, files, title }, context) {
    if (folder !== undefined && port !== undefined)
      throw new CommandError("--export serves nothing, so it takes no --port.");
    if (folder === undefined && !files) throw new CommandError("--no-files goes with --export.");
    if (folder !== undefined) {
      await using butler = await openButler(repo, context);
      const { copied, bytes, leftOut } = await withProgress(context, "Copying files", (onProgress) =>
        exportSite(butler, folder, { title, files, onProgress }),
      );
      context.print(
        `Wrote the site to ${folder}, with ${formatCount(copied, "file")} of datasets; ${formatSize(bytes)} in all.`,
      );
      if (leftOut > 0) {
        context.log.warning(
          `Left out ${formatCount(leftOut, "file")}: missing, hidden, or outside the repository. To publish those from outside, ingest them with "--transfer copy".`,
        );
      }
      return context.print("Upload it to any static host. It needs a web server, and does not open as a file.");
    }
    const server = await serveSite(repo, { title, port, warn: (message) => context.log.warning(message) });
    await showUntilInterrupted(context, "the repository", server);
  },
});
