import { InvalidArgumentError } from "@skybutler/daf-butler";
import { Instrument, type InstrumentRecords } from "../typescript/instrument.ts";
import { PlannerProcess } from "./planner-process.ts";

/** An instrument whose class is Python's. A TypeScript task gets its overrides from the same folders of config files. */
export class PythonInstrument extends Instrument {
  private constructor(
    private readonly name: string,
    override readonly configPaths: readonly string[],
  ) {
    super();
  }

  /** Imports the class. The tasks that `process` configures from now on get the instrument's overrides. */
  static async load(process: PlannerProcess, className: string): Promise<PythonInstrument> {
    type Described = { name: string; configPaths: string[] };
    const { name, configPaths } = await process.request<Described>("instrument", () => ({ class_name: className }));
    return new PythonInstrument(name, configPaths);
  }

  getName(): string {
    return this.name;
  }

  records(): InstrumentRecords {
    throw new InvalidArgumentError(`The records of ${this.name} are made by Python. Use registerPythonInstrument.`);
  }
}

/** Has a Python instrument insert its own records. Python opens the repository, so hold no transaction meanwhile. */
export async function registerPythonInstrument(className: string, repository: string, update: boolean): Promise<void> {
  const process = new PlannerProcess();
  await PythonInstrument.load(process, className);
  await process.request("register_instrument", () => ({ repository, update }));
}
