import type { DimensionConfig, FieldConfig } from "./config.ts";

const int = (name: string, doc: string): FieldConfig => ({ name, type: "int", doc });
const float = (name: string, doc: string): FieldConfig => ({ name, type: "float", doc });
const bool = (name: string, doc: string): FieldConfig => ({ name, type: "bool", doc });
const text = (name: string, length: number, doc: string): FieldConfig => ({ name, type: "string", length, doc });

/** Version 8 of the `daf_butler` universe. Names, types and their order are a format shared with Python. */
export function defaultDimensionConfig(): DimensionConfig {
  const exposureTime = float("exposure_time", "Seconds with the shutter open.");
  const sequence = int("seq_num", "Running number within the night.");
  const reason = text("observation_reason", 68, "Why it was taken, such as science or focus.");
  const target = text("target_name", 64, "Object or field pointed at.");
  const program = text("science_program", 64, "Survey or proposal that it belongs to.");
  const azimuth = float("azimuth", "Telescope azimuth at the start, in degrees.");
  const zenith = float("zenith_angle", "Degrees from the zenith.");
  return {
    version: 8,
    namespace: "daf_butler",
    skypix: {
      common: "htm7",
      htm: { class: "lsst.sphgeom.HtmPixelization", max_level: 24 },
      healpix: { class: "lsst.sphgeom.HealpixPixelization", max_level: 17 },
    },
    elements: {
      instrument: {
        doc: "A camera, with its own detectors, filters and numbering of observations.",
        keys: [text("name", 32, "Short name.")],
        metadata: [
          int("visit_max", "Upper bound on visit ids, for packing."),
          int("visit_system", "Visit system to prefer when several match."),
          int("exposure_max", "Upper bound on exposure ids, for packing."),
          int("detector_max", "Upper bound on detector ids, for packing."),
          text("class_name", 64, "Class holding this camera's config overrides."),
        ],
        governor: true,
        is_cached: true,
      },
      band: {
        doc: "A passband, such as r, shared by similar filters on different cameras.",
        keys: [text("name", 32, "Short name.")],
        is_cached: true,
        implied_union_target: "physical_filter",
      },
      physical_filter: {
        doc: "One piece of glass on one camera.",
        keys: [text("name", 32, "Name within the camera.")],
        requires: ["instrument"],
        implies: ["band"],
        is_cached: true,
      },
      subfilter: {
        doc: "A slice of a band, for modelling chromatic refraction.",
        keys: [int("id", "Position within the band.")],
        requires: ["band"],
        is_cached: true,
      },
      detector: {
        doc: "One sensor, or one binning or read-out window of it.",
        keys: [int("id", "Number within the camera."), text("full_name", 32, "Name within the camera.")],
        requires: ["instrument"],
        metadata: [
          text("name_in_raft", 32, "Name within its raft."),
          text("raft", 32, "Block of sensors that holds it."),
          text("purpose", 32, "Role, such as SCIENCE or GUIDE."),
        ],
        is_cached: true,
      },
      group: {
        doc: "Exposures that belong together, such as those of one target.",
        keys: [text("name", 64, "Name within the camera.")],
        requires: ["instrument"],
      },
      day_obs: {
        doc: "One night of observing.",
        keys: [int("id", "Date on which the night began, as YYYYMMDD.")],
        requires: ["instrument"],
      },
      visit: {
        doc: "One or more exposures of a field, processed as one image.",
        keys: [int("id", "Number within the camera."), text("name", 64, "Name within the camera.")],
        requires: ["instrument"],
        implies: ["physical_filter", "day_obs"],
        metadata: [sequence, exposureTime, target, reason, program, azimuth, zenith],
      },
      exposure: {
        doc: "One read-out of the camera.",
        keys: [int("id", "Number within the camera."), text("obs_id", 64, "Name within the camera.")],
        requires: ["instrument"],
        implies: ["physical_filter", "group", "day_obs"],
        metadata: [
          exposureTime,
          float("dark_time", "Seconds during which dark current built up."),
          text("observation_type", 16, "Kind of frame, such as bias, flat or science."),
          reason,
          sequence,
          int("seq_start", "First running number of its sequence."),
          int("seq_end", "Last running number of its sequence."),
          target,
          program,
          float("tracking_ra", "ICRS right ascension tracked, in degrees."),
          float("tracking_dec", "ICRS declination tracked, in degrees."),
          float("sky_angle", "Camera rotation on the sky, in degrees."),
          azimuth,
          zenith,
          bool("has_simulated", "Whether any part was simulated."),
          bool("can_see_sky", "Whether skylight could reach the sensors."),
        ],
      },
      skymap: {
        doc: "A division of the sky into tracts and patches.",
        keys: [
          text("name", 64, "Short name."),
          { name: "hash", type: "hash", nbytes: 40, doc: "Digest of its layout." },
        ],
        metadata: [
          int("tract_max", "Upper bound on tract ids."),
          int("patch_nx_max", "Most patches across a tract."),
          int("patch_ny_max", "Most patches up a tract."),
        ],
        governor: true,
        is_cached: true,
      },
      tract: {
        doc: "A large piece of sky with one projection.",
        keys: [int("id", "Number within the skymap.")],
        requires: ["skymap"],
      },
      patch: {
        doc: "A rectangle of pixels within a tract.",
        keys: [int("id", "Number within the tract.")],
        requires: ["skymap", "tract"],
        metadata: [int("cell_x", "Column within the tract."), int("cell_y", "Row within the tract.")],
      },
      visit_detector_region: {
        doc: "The sky that one detector saw during one visit.",
        requires: ["visit", "detector"],
        populated_by: "visit",
      },
      visit_system: {
        doc: "A rule for grouping exposures into visits.",
        keys: [int("id", "Number within the camera."), text("name", 32, "Name within the camera.")],
        requires: ["instrument"],
        is_cached: true,
      },
      visit_definition: {
        doc: "Which exposures make up which visits.",
        requires: ["exposure", "visit"],
        populated_by: "visit",
        always_join: true,
      },
      visit_system_membership: {
        doc: "Which visits follow which visit systems.",
        requires: ["visit", "visit_system"],
        populated_by: "visit",
        always_join: true,
      },
      ssp_hypothesis_table: {
        doc: "A named set of trial orbits for linking solar system objects.",
        keys: [text("name", 64, "Short name.")],
      },
      ssp_hypothesis_bundle: {
        doc: "Trial orbits that are tried together.",
        keys: [int("id", "Number within the table.")],
        requires: ["ssp_hypothesis_table"],
      },
      ssp_balanced_index: {
        doc: "A share of the linking results, cut to even out the load.",
        keys: [int("id", "Number within the table.")],
        requires: ["ssp_hypothesis_table"],
      },
    },
    topology: {
      spatial: { observation_regions: ["visit_detector_region", "visit"], skymap_regions: ["patch", "tract"] },
      temporal: { observation_timespans: ["exposure", "visit", "day_obs"] },
    },
  };
}
