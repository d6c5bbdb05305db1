import { ConvexPolygon, type DimensionRecordInput, type Registry, Timespan } from "@skybutler/daf-butler";

type Records = Record<string, DimensionRecordInput[]>;

const instrument = "Cam1";
const skymap = "SkyMap1";
const DETECTORS = [1, 2, 3, 4];

function box(ra: number, dec: number, width: number, height: number): ConvexPolygon {
  return ConvexPolygon.fromDegrees([
    [ra, dec],
    [ra + width, dec],
    [ra + width, dec + height],
    [ra, dec + height],
  ]);
}

function base(): Records {
  return {
    instrument: [{ name: instrument, visit_max: 1024, exposure_max: 1024, detector_max: 8, visit_system: 0 }],
    physical_filter: ["g", "r"].map((band) => ({ instrument, name: `Cam1-${band}`, band })),
    detector: DETECTORS.map((id) => ({ instrument, id, full_name: `CCD${id}`, purpose: "SCIENCE" })),
  };
}

/** Two dithered visits of a 2 x 2 camera, over two tracts of 2 x 2 patches. No two edges coincide. */
function spatial(): Records {
  const day_obs = 20250301;
  const visits = ["g", "r"].map((band, index) => ({
    fields: {
      instrument,
      id: index + 1,
      day_obs,
      physical_filter: `Cam1-${band}`,
      exposure_time: 30,
      timespan: new Timespan(`2025-03-02T0${index + 1}:00:00`, `2025-03-02T0${index + 1}:00:30`),
    },
    ra: 30.05 + 0.25 * index,
  }));
  const grid = [0, 1, 2, 3].map((index) => ({ index, x: index % 2, y: index >> 1 }));
  const tracts = [0, 1].map((id) => ({ id, ra: 30 + 0.41 * id }));
  return {
    day_obs: [{ instrument, id: day_obs, timespan: new Timespan("2025-03-01T12:00:00", "2025-03-02T12:00:00") }],
    group: visits.map(({ fields }) => ({ instrument, name: `group${fields.id}` })),
    visit_system: [{ instrument, id: 0, name: "one-to-one" }],
    exposure: visits.map(({ fields }) => ({
      ...fields,
      obs_id: `E${fields.id}`,
      group: `group${fields.id}`,
      observation_type: "science",
    })),
    visit: visits.map(({ fields, ra }) => ({ ...fields, name: `V${fields.id}`, region: box(ra, 0.05, 0.29, 0.29) })),
    visit_definition: visits.map(({ fields: { id } }) => ({ instrument, visit: id, exposure: id })),
    visit_system_membership: visits.map(({ fields: { id } }) => ({ instrument, visit: id, visit_system: 0 })),
    visit_detector_region: visits.flatMap(({ fields: { id }, ra }) =>
      grid.map(({ index, x, y }) => ({
        instrument,
        visit: id,
        detector: DETECTORS[index],
        region: box(ra + 0.155 * x, 0.05 + 0.155 * y, 0.135, 0.135),
      })),
    ),
    skymap: [{ name: skymap, hash: new TextEncoder().encode(skymap), tract_max: 2, patch_nx_max: 2, patch_ny_max: 2 }],
    tract: tracts.map(({ id, ra }) => ({ skymap, id, region: box(ra, 0, 0.39, 0.39) })),
    patch: tracts.flatMap(({ id, ra }) =>
      grid.map(({ index, x, y }) => ({
        skymap,
        tract: id,
        id: index,
        cell_x: x,
        cell_y: y,
        region: box(ra + 0.195 * x, 0.195 * y, 0.195, 0.195),
      })),
    ),
  };
}

const SAMPLES = { base, spatial };
export type SampleName = keyof typeof SAMPLES;

export function isSampleName(name: string): name is SampleName {
  return Object.hasOwn(SAMPLES, name);
}

export async function insertSample(registry: Registry, name: SampleName): Promise<void> {
  for (const [element, records] of Object.entries(SAMPLES[name]()))
    await registry.insertDimensionData(element, records);
}
