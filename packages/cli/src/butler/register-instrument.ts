import { Instrument } from "@skybutler/pipe-base";
import { isPythonClass, registerPythonInstrument } from "@skybutler/pipe-base/internal";
import { argument, defineCommand, option } from "../framework/index.ts";
import { openButler } from "../shared/open-butler.ts";
import { pythonOption, repoArgument } from "../shared/options.ts";

export default defineCommand({
  description: "Adds instruments to a repository, with their detectors and filters. Running it again changes nothing.",
  examples: [
    "butler register-instrument repo ./camera.ts#Camera",
    "butler register-instrument repo lsst.obs.lsst.LsstCam",
  ],
  arguments: {
    repo: repoArgument,
    instruments: argument
      .repeated("INSTRUMENT", "A class, as package#Export, ./file.ts#Export or a Python name.")
      .required(),
  },
  options: {
    update: option.flag("--update", "Replace records that differ, where they would be refused."),
    python: pythonOption,
  },
  async run({ repo, instruments, update }, context) {
    await using butler = await openButler(repo, context, { writeable: true });
    const { registry } = butler;
    await registry.transaction(async () => {
      for (const name of instruments.filter((each) => !isPythonClass(each)))
        await (await Instrument.fromString(name, { registry })).register(registry, { update });
    });
    for (const name of instruments.filter(isPythonClass))
      await registerPythonInstrument(name, butler.config.file!, update);
  },
});
