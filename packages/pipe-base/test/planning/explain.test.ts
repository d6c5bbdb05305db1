import { Timespan } from "@skybutler/daf-butler";
import { describe, expect, it } from "vitest";
import { BETWEEN_VISITS, FRAME, insert, type Probe, pretendToRun, probes, SURVEY, survey } from "./survey.ts";

const WARP: Probe = [
  "instrument visit skymap tract patch",
  { calexp: `${FRAME} many` },
  { warped: "instrument visit skymap tract patch" },
];

describe("the cause of an empty graph", () => {
  it.each([
    [
      "instrument = 'Cam1' AND visit = 99 AND detector = 1",
      '"visit = 99" matches nothing in the repository.',
      "visit can be 1, 2.",
    ],
    [
      "instrument = 'Cam2' AND visit = 1",
      `"instrument = 'Cam2'" matches nothing in the repository.`,
      'Did you mean "Cam1"?',
    ],
    [
      "detector < 3 AND visit = 1 AND (band = 'r' OR band = 'i')",
      `"visit = 1" and "band = 'r' OR band = 'i'" cannot hold together.`,
      "band can be 'g'.",
    ],
    [
      "visit = 99 AND detector = 77",
      '"visit = 99" matches nothing in the repository; also, "detector = 77" matches nothing in the repository.',
      "detector can be",
    ],
    [
      "visit.exposure_time > 100",
      '"visit.exposure_time > 100" matches nothing in the repository.',
      "query-dimension-records REPO visit",
    ],
  ])("names only the terms to blame in %s", async (where, cause, advice) => {
    const { builder } = await survey();
    expect(await builder({ where }).explainEmpty()).toMatchObject({ cause, advice: expect.stringContaining(advice) });
  });

  it("names terms whose regions do not meet", async () => {
    const { builder } = await survey();
    const diagnosis = await builder(
      { where: "skymap = 'SkyMap1' AND detector = 1 AND visit = 1 AND tract = 1" },
      probes({ ...SURVEY, warp: WARP }),
    ).explainEmpty();
    expect(diagnosis!.cause).toBe('"visit = 1" and "tract = 1" cannot hold together.');
  });

  it("says where an absent input does exist", async () => {
    const { butler, builder } = await survey();
    await insert(butler, "frame", FRAME, "some", "visit = 1");
    expect(await builder({ inputCollections: ["calib"] }).explainEmpty()).toMatchObject({
      cause: "the input collections hold no frame; it exists in frames, some.",
      advice: expect.stringContaining("-i frames"),
    });
    expect(
      (await builder({ inputCollections: ["some", "calib"], where: "detector = 1 AND visit = 2" }).explainEmpty())!
        .cause,
    ).toBe('the input collections hold no frame for "visit = 2"; it exists in frames.');
    expect(await builder({}, probes({ a: [FRAME, { frames: FRAME }, {}] })).explainEmpty()).toMatchObject({
      cause: expect.stringContaining("frames is not a dataset type"),
      advice: expect.stringContaining('Did you mean "frame"?'),
    });
  });

  it("follows quanta without work to the input that does not constrain the query", async () => {
    const { butler, builder } = await survey();
    await insert(butler, "settings", "", "elsewhere", [{}]);
    const pipeline = probes({
      a: [FRAME, { frame: FRAME, settings: "" }, { x: FRAME }],
      b: [FRAME, { x: FRAME }, { y: FRAME }],
    });
    expect((await builder({}, pipeline).explainEmpty())!.cause).toBe(
      "the input collections hold no settings; it exists in elsewhere.",
    );
  });

  it("tells work that is done from a mistake, and says nothing of a graph with quanta", async () => {
    const { butler, builder, plan } = await survey();
    expect(await builder().explainEmpty()).toBeUndefined();
    await pretendToRun(butler, await plan());
    expect(await builder({ skipExistingIn: ["out"] }).explainEmpty()).toMatchObject({
      isAllDone: true,
      cause: expect.stringContaining("already, in out"),
    });
  });
});

describe("a missing prerequisite", () => {
  it("is blamed on the validity range that misses the date", async () => {
    const { butler, plan } = await survey();
    await butler.registry.decertify("calib", "bias", new Timespan(BETWEEN_VISITS, null), {
      dataIds: [{ instrument: "Cam1", detector: 3 }],
    });
    await expect(plan()).rejects.toMatchObject({
      code: "PREREQUISITE_MISSING",
      message: expect.stringMatching(
        /^calibrate .*detector=3, visit=2.*\nCause: no bias for .*detector=3.* is valid from 2025-03-02T02:00.* calib has it only until 2025-03-02T01:30.*\nTry: /,
      ),
    });
  });

  it("is blamed on the collection that was left out", async () => {
    const { plan } = await survey();
    await expect(plan({ inputCollections: ["frames"] })).rejects.toThrow(
      /7 other quanta.*\nCause: the input collections hold no bias; it exists in calib, early, late.\nTry: .*-i calib/,
    );
  });
});

describe("explaining a quantum", () => {
  it("gives the origin of each input", async () => {
    const { builder } = await survey();
    const planner = builder();
    const { matches, quanta } = await planner.explain("calibrate", { visit: "2" }, { limit: 1 });
    expect([matches, quanta.length, quanta[0]!.isInGraph]).toEqual([4, 1, true]);
    expect(quanta[0]!.inputs.map(({ origin }) => origin)).toEqual([
      "exists in run frames",
      expect.stringMatching(/^exists in run late, valid from .* on in calib$/),
    ]);
    const [gather] = (await planner.explain("summarize", { visit: 1 })).quanta;
    expect(gather!.inputs[3]!.origin).toBe("to be made by calibrate {instrument='Cam1', detector=4, visit=1}");
  });

  it("says what keeps it out", async () => {
    const { butler, builder, plan } = await survey();
    await insert(butler, "frame", FRAME, "some", "detector = 1");
    const cause = async (options: Parameters<typeof builder>[0], label: string, dataId: Record<string, number>) => {
      const [quantum] = (await builder(options).explain(label, dataId)).quanta;
      expect(quantum!.isInGraph).toBe(false);
      return quantum!.diagnosis!.cause;
    };
    const wanted = { visit: 1, detector: 4 };
    expect(await cause({ where: "detector < 3 AND band = 'g'" }, "calibrate", wanted)).toBe(
      'detector=4 and "detector < 3" cannot hold together.',
    );
    expect(await cause({}, "calibrate", { visit: 5, detector: 4 })).toBe("visit=5 matches nothing in the repository.");
    expect(await cause({ inputCollections: ["some", "calib"] }, "calibrate", wanted)).toBe(
      "the input collections hold no frame for detector=4; it exists in frames.",
    );
    expect(await cause({ inputCollections: ["frames"] }, "summarize", { visit: 1 })).toContain("hold no bias");
    await pretendToRun(butler, await plan());
    expect(await cause({ skipExistingIn: ["out"] }, "calibrate", wanted)).toContain("has succeeded already, in out");
  });

  it("refuses an unknown task, dimension or value", async () => {
    const { builder } = await survey();
    await expect(builder().explain("calibrat")).rejects.toThrow('Did you mean "calibrate"');
    await expect(builder().explain("summarize", { detector: 1 })).rejects.toThrow('no dimension "detector"');
    await expect(builder().explain("summarize", { visit: "one" })).rejects.toThrow("whole number");
  });
});
