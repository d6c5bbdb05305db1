// A seeded generator of ProbeTask pipelines and constraints, for the repository that planning_oracle.py prepares.

export type PlanningCase = {
  name: string;
  pipeline: { description: string; tasks: Record<string, { class: string; config: TaskConfig }> };
  inputs: string[];
  where: string;
  constraint: "all" | "off" | string[];
  table?: Record<string, string | number>[];
  /** If given, the oracle first fills the run `<name>/earlier` with a part of the outputs. */
  earlier?: { share: number; skip: boolean; extend: boolean; clobber: boolean; retained?: string[] };
  unanchored?: [source: string, anchor: string];
};

type TaskConfig = { dimensions: string[] } & Record<"inputs" | "prerequisites" | "outputs", Record<string, string>>;

const CAMERA = ["", "detector", "exposure", "exposure detector", "visit", "visit detector", "day_obs", "group"]
  .concat("physical_filter", "day_obs detector physical_filter", "group detector", "visit exposure")
  .map((names) => `instrument ${names}`.trim());
const SKY = ["skymap", "skymap tract", "skymap tract band", "skymap tract patch", "skymap tract patch band"];
const BOTH = ["visit skymap tract", "visit skymap tract patch", "visit detector skymap tract"]
  .concat("physical_filter skymap tract")
  .map((names) => `instrument ${names}`);
const PIXELS = ["htm7", "htm7 band", "htm6", "htm8", "healpix6", "healpix7 band", "skymap tract htm7"];

const INPUTS: Record<string, string> = {
  raw: "instrument exposure detector",
  some_frames: "instrument visit detector",
  some_visits: "instrument visit",
  some_patches: "skymap tract patch band",
  some_tracts: "skymap tract",
  some_shards: "htm7",
  some_gains: "instrument detector calibration",
  settings: "",
  never_made: "instrument visit",
};
const PREREQUISITES: Record<string, string> = {
  bias: "instrument detector calibration",
  flat: "instrument detector physical_filter calibration",
  patchy_dark: "instrument detector calibration",
  refcat: "htm7",
  coarse_refcat: "htm6",
  camera: "instrument",
  masks: "skymap tract patch",
  pointings: "instrument visit",
  constants: "",
};
const TERMS = ["detector IN (0, 3)", "detector = 1", "detector != 2", "band = 'r'", "band IN ('g', 'i')"]
  .concat("visit < 1003", "visit IN (1000..1005:2)", "visit = 1004", "exposure = 10041", "exposure > 10020")
  .concat("(visit = 1001 OR detector = 0)", "physical_filter = 'Cam-g'", "day_obs = 20250301", "visit = 77")
  .concat("visit.exposure_time > 40", "NOT exposure.obs_id = 'C_1004_1'", "detector.purpose = 'SCIENCE'")
  .concat("visit.timespan OVERLAPS (T'2025-03-01T01:03:00/tai', T'2025-03-01T01:09:00/tai')");
const SKY_TERMS = ["tract = 0", "tract IN (1, 2)", "patch < 8", "tract = 3 AND patch = 0", "patch.cell_x = 3"];

function makeCase(name: string, random: () => number): PlanningCase {
  const chance = (probability: number) => random() < probability;
  const pick = <T>(items: readonly T[]) => items[Math.floor(random() * items.length)]!;
  // The registry relates two kinds of region at a time, so pipelines of sky pixels keep to one other kind.
  const everything = [...CAMERA, ...SKY, ...BOTH];
  const menu = pick([CAMERA, CAMERA, everything, everything, everything, [...SKY, ...PIXELS]]);
  const sources = Object.keys(INPUTS).filter((type) =>
    menu.includes("htm7") ? !INPUTS[type]!.includes("instrument") : type !== "some_shards" || menu === CAMERA,
  );
  const tasks: PlanningCase["pipeline"]["tasks"] = {};
  const made: [string, string][] = [];
  const used = new Set<string>();
  let sharesOutputs = false;
  for (let count = 1 + Math.floor(random() * 5), index = 0; index < count; index++) {
    const dimensions = chance(0.1) ? pick(["", "band"]) : pick(menu);
    const config: TaskConfig = {
      dimensions: dimensions.split(" ").filter(Boolean),
      inputs: {},
      prerequisites: {},
      outputs: {},
    };
    const flags = (own: string, optional: number) =>
      `${own !== dimensions && chance(0.97) ? " many" : ""}${chance(optional) ? " optional" : ""}`;
    do {
      const outside = pick(chance(0.4) ? sources.slice(0, 1) : sources);
      const [type, own] = made.length > 0 && chance(0.7) ? pick(made) : [outside, INPUTS[outside]!];
      config.inputs[type] = own + flags(own, 0.2) + (chance(0.25) ? " unconstraining" : "");
      if (type in INPUTS) used.add(type);
    } while (chance(0.35));
    while (chance(0.3)) {
      const [type, own] = pick(Object.entries(PREREQUISITES));
      // Without a region to go by, the peer lists every pixel of the sky for each quantum, which takes minutes.
      if (own.startsWith("htm") && !/visit|tract|htm|healpix/.test(dimensions)) continue;
      // The peer does not relate two levels of one pixel system, and gives every shard to every quantum.
      if (own.startsWith("htm") && dimensions.includes("htm") && !dimensions.includes(own)) continue;
      if (own.includes("calibration") && !/visit|exposure/.test(dimensions) && chance(0.8)) continue;
      config.prerequisites[type] = own + flags(own, 0.6);
    }
    do {
      const isOwn = chance(0.75);
      const isWithin = isOwn || chance(0.6);
      const own = isOwn
        ? dimensions
        : [...new Set(`${isWithin ? dimensions : ""} ${pick(menu)}`.split(" "))].join(" ").trim();
      const type = `${name}_made${made.length}`;
      config.outputs[type] = own + (isOwn ? "" : " many");
      made.push([type, own]);
      sharesOutputs ||= !isWithin;
    } while (chance(0.25));
    tasks[`${name}_task${index}`] = { class: "probe.ProbeTask", config };
  }
  const terms = chance(0.85) ? ["instrument = 'Cam'"] : [];
  const isOnSky = JSON.stringify(tasks).includes("skymap");
  if (chance(isOnSky ? 0.7 : 0.1)) terms.push("skymap = 'tiles'", ...(chance(0.4) ? [pick(SKY_TERMS)] : []));
  while (chance(menu.includes("htm7") ? 0.05 : 0.4)) terms.push(pick(TERMS));
  const labels = Object.keys(tasks);
  const skip = chance(0.8);
  return {
    name,
    pipeline: { description: name, tasks },
    inputs: pick([
      ["Cam/defaults", "extras"],
      ["newer", "Cam/defaults", "extras"],
      ["Cam/calib/late", "extras", "tagged", "Cam/defaults"],
    ]),
    where: terms.join(" AND "),
    constraint: chance(0.85) ? "all" : chance(0.5) ? "off" : [...used].filter(() => chance(0.8)).concat("raw"),
    ...(chance(0.08) && {
      table: [1000, 1002, 1004].map((visit, detector) => ({ instrument: "Cam", visit, detector })),
    }),
    // Where two quanta write one dataset and just one is skipped, the peer's answer depends on the order of a set.
    ...(!sharesOutputs &&
      chance(0.3) && {
        earlier: {
          share: pick([0.3, 0.7, 1]),
          skip,
          extend: chance(0.5),
          clobber: chance(0.7),
          ...(skip && chance(0.3) && { retained: ["*_metadata", made[0]![0]] }),
        },
      }),
    ...(!sharesOutputs &&
      labels.length > 1 &&
      chance(0.1) && { unanchored: [labels[0]!, labels.at(-1)!] as [string, string] }),
  };
}

/** Case `n` is the same in every run, so a failure can be repeated alone. */
export function planningCases(first: number, count: number): PlanningCase[] {
  return Array.from({ length: count }, (_, offset) => {
    let state = Math.imul(first + offset + 1, 0x9e3779b1);
    return makeCase(`c${first + offset}`, () => {
      state = (state + 0x6d2b79f5) | 0;
      const mixed = Math.imul(state ^ (state >>> 15), state | 1);
      const again = mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61));
      return ((again ^ (again >>> 14)) >>> 0) / 2 ** 32;
    });
  });
}
