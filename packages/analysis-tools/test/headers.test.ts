import { describe, expect, it } from "vitest";
import { FitsHeader, parseHeaderMap, translateHeader } from "../src/index.ts";

type Cards = Parameters<FitsHeader["with"]>[0];

function translate(cards: Cards, path = "a1.fits", map?: string) {
  const facts = translateHeader({ header: new FitsHeader().with(cards), width: 100, height: 80, planes: 1 }, path, {
    map: map ? parseHeaderMap(map, "map.yaml") : undefined,
  });
  return { ...facts, time: facts.start && new Date(facts.start).toISOString() };
}

const time = "2024-03-01T22:10:05.000Z";

describe("the general rules", () => {
  it.each<[string, Cards, object]>([
    [
      "MaxIm DL",
      {
        IMAGETYP: "Light Frame",
        OBJECT: "M 51",
        FILTER: "Red",
        EXPTIME: 300,
        "DATE-OBS": "2024-03-01T22:10:05",
        XBINNING: 2,
        YBINNING: 2,
      },
      { type: "science", target: "M 51", filter: "Red", binning: "2x2", time },
    ],
    [
      "MaxIm DL flat under the last target",
      { IMAGETYP: "Flat Field", OBJECT: "M 51", EXPTIME: 2 },
      { type: "flat", target: undefined },
    ],
    [
      "NINA dark flat",
      {
        IMAGETYP: "DARK",
        OBJECT: "FlatWizard",
        EXPOSURE: 2,
        "DATE-OBS": "2024-03-01T22:10:05.0000000",
        "DATE-LOC": "2024-03-01T17:10:05",
      },
      { type: "dark_flat", time },
    ],
    ["older NINA dark flat", { IMAGETYP: "DARKFLAT", EXPOSURE: 2 }, { type: "dark_flat" }],
    [
      "SGP",
      { IMAGETYP: "LIGHT", OBJECT: "Dark Shark", EXPOSURE: 600, CCDXBIN: 1 },
      { type: "science", target: "Dark Shark", seconds: 600 },
    ],
    ["INDI", { FRAME: "Bias", EXPTIME: 3.2e-5, INSTRUME: "ZWO CCD ASI1600MM Pro" }, { type: "bias" }],
    ["SharpCap", { FRAMETYP: "Flat", EXPTIME: 0.1, OBJECT: "" }, { type: "flat" }],
    [
      "IRAF",
      { IMAGETYP: "zero", EXPTIME: 0, "DATE-OBS": "2024-03-01", UT: "22:10:05", CCDSUM: "2 2" },
      { type: "bias", time, binning: "2x2" },
    ],
    [
      "an old date",
      { IMAGETYP: "object", ITIME: 5, "DATE-OBS": "19/05/94", "TIME-OBS": "03:04:05" },
      { time: "1994-05-19T03:04:05.000Z", seconds: 5 },
    ],
    [
      "ESO",
      { "ESO DPR TYPE": "FLAT,SKY", "ESO INS FILT1 NAME": "R_SPECIAL", EXPTIME: 3, "MJD-OBS": 60370.5 },
      { type: "flat", filter: "R_SPECIAL", time: "2024-03-01T12:00:00.000Z" },
    ],
    [
      "LCO",
      { OBSTYPE: "EXPOSE", OBJECT: "SN 2023ixf", FILTER1: "air", FILTER2: "rp", EXPTIME: 60 },
      { type: "science", filter: "rp" },
    ],
    [
      "Lick",
      { OBSTYPE: "OBJECT", OBJECT: "dome flat B", FILTNAM: "B", EXPTIME: 9, "DATE-BEG": "2024-03-01T22:10:05" },
      { type: "flat", filter: "B", time },
    ],
    ["a closed shutter and no time", { OBSTYPE: "DARK", EXPTIME: 0 }, { type: "bias", time: undefined }],
    [
      "Andor",
      { OBSTYPE: "SCIENCE", EXPTIME: "30,00000", FRAME: "2024-03-01T22:10:05", JD: "2460371.0" },
      { type: "science", seconds: 30 },
    ],
    [
      "milliseconds",
      { OBJECT: "NGC 3031", EXPTIME: [160000, "exposure time in ms"], "DATE-OBS": "2024-03-02T00:10:05+02:00" },
      { type: "science", seconds: 160, time },
    ],
    ["CCDSoft", { PICTTYPE: 3, EXPOSURE: 60 }, { type: "dark" }],
  ])("read %s", (_, cards, facts) => {
    expect(translate(cards)).toMatchObject(facts);
  });

  it.each<[string, Cards, object]>([
    [
      "Autorun/Light/Light_Flaming Star_180.0s_Bin1_0001.fit",
      { IMAGETYP: "Light" },
      { type: "science", target: "Flaming Star" },
    ],
    ["Darks/2024/0007.fits", {}, { type: "dark" }],
    ["Flat darks/0007.fits", {}, { type: "dark_flat" }],
    ["dark sky site/lights/m51_003.fits", {}, { type: "science" }],
    ["calib/skyflat_V_03.fits", { OBJECT: "M 13" }, { type: "flat", filterHint: "V" }],
    ["flats/1.fits", { IMAGETYP: "Light Frame" }, { type: "flat" }],
    ["bias/flat_1.fits", { IMAGETYP: "Light Frame", OBJECT: "M 13" }, { type: "science" }],
    ["Dark Shark/1.fits", { OBJECT: "Dark Shark" }, { type: "science" }],
  ])("fall back on the path %s", (path, cards, facts) => {
    expect(translate({ EXPTIME: 10, ...cards }, path)).toMatchObject(facts);
  });

  it.each<[string, Cards]>([
    ["cannot be classified", { EXPTIME: 10 }],
    ["no exposure time", { IMAGETYP: "Light" }],
    ['IMAGETYP is "focus"', { IMAGETYP: "focus", EXPTIME: 10 }],
    ["a stack", { IMAGETYP: "Master Light", OBJECT: "M1", EXPTIME: 60 }],
    ["NCOMBINE is 12", { IMAGETYP: "light", EXPTIME: 60, NCOMBINE: 12 }],
  ])("refuse a frame: %s", (cause, cards) => {
    expect(() => translate(cards)).toThrow(cause);
  });
});

describe("a header map", () => {
  const map = `
type: {keyword: MODE, values: {Z: bias, S: science}}
filter: {keyword: WHEEL, values: {2: V}}
exposure: {keyword: MILLIS, scale: 0.001}
time: [DAY, CLOCK]
target: {value: Comet}
files:
  "twilight/*.fits": {type: flat, filter: R}
  spoilt: {type: ignore}
`;
  const cards = {
    MODE: "S",
    WHEEL: 2,
    MILLIS: 1500,
    DAY: "2024-03-01",
    CLOCK: "22:10:05",
    IMAGETYP: "dark",
    OBJECT: "x",
    EXPTIME: 9,
  };

  it("overrides the rules, by keyword and by path", () => {
    expect(translate(cards, "a.fits", map)).toMatchObject({
      type: "science",
      filter: "V",
      seconds: 1.5,
      time,
      target: "Comet",
    });
    expect(translate(cards, "n1/twilight/a.fits", map)).toMatchObject({ type: "flat", filter: "R" });
    expect(() => translate(cards, "spoilt/a.fits", map)).toThrow("ignore");
  });

  it("takes paths and times as people type them", () => {
    const typed = "files:\n  crépuscule\\*.fit: {type: flat, time: 2024-03-01T22:10:05}";
    expect(translate(cards, "crépuscule/a.fit".normalize("NFD"), typed)).toMatchObject({ type: "flat", time });
    expect(() => parseHeaderMap('dataSection: "[1:1024;1:1024]"')).toThrow("is not a section");
    expect(() => parseHeaderMap("time: {value: 01/03/2024 22:10}")).toThrow("the day or the month may come first");
    expect(translate(cards, "a.fits", "exposure: {keyword: MILLIS, scale: 1e-3}").seconds).toBe(1.5);
  });

  it("is refused with the line of its mistake", () => {
    expect(() => parseHeaderMap("type: X\nfliter: F", "map.yaml")).toThrow(/map.yaml:2.*filter/s);
    expect(() => parseHeaderMap("type: {value: lite}")).toThrow("not a frame type");
  });
});
