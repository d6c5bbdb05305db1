/** A seed whose ObsCore settings use every key, in the way that Rubin's do. */
export function obsCoreSeed(more: object = {}, registry: object = {}) {
  const image = { dataproduct_type: "image", access_format: "image/fits", o_ucd: "phot.count" };
  const config = {
    namespace: "test",
    version: 1,
    table_name: "obscore",
    collection_type: "RUN",
    collections: ["raws", "science/\\d+"],
    facility_name: "Observatory",
    facility_map: { Cam: "Telescope" },
    obs_collection: "Survey",
    fallback_instrument: "Other",
    obs_publisher_did_fmt: "ivo://org.example/{obs_collection}?repo=main&id={id}",
    use_butler_uri: false,
    dataset_types: {
      raw: {
        ...image,
        calib_level: 1,
        obs_id_fmt: "{records[exposure].obs_id}-{records[detector].full_name}",
        datalink_url_fmt: "https://example.org/{{links}}?ID={id.hex}&of={obs_id:_>12}",
        s_xel: [4096, 4000],
      },
      calexp: {
        ...image,
        dataproduct_subtype: "lsst.calexp",
        calib_level: 2,
        obs_id_fmt: "{records[visit].name}-{detector:03d}",
        extra_columns: { s_resolution: 0.2, processed: true },
      },
      coadd: { ...image, calib_level: 3, obs_collection: "Deep", obs_id_fmt: "{skymap}-{tract}-{patch}-{band}" },
    },
    extra_columns: {
      lsst_visit: { template: "{visit}", type: "int" },
      lsst_exposure: { template: "{exposure}", type: "int" },
      lsst_detector: { template: "{detector}", type: "int" },
      lsst_band: { template: "{band}", length: 32 },
      seconds: { template: "{records[exposure].exposure_time:.1f}", type: "float" },
      note: { template: "{run} {dataset_type} {records[exposure].exposure_time} {records[exposure].target_name}" },
      release: "DR1",
      weight: 2,
    },
    indices: { exposure_idx: ["lsst_exposure", "lsst_detector"], name_idx: "instrument_name" },
    spectral_ranges: { "Cam-g": [4e-7, "550e-9"], g: [4.1e-7, 5.4e-7], r: [5.5e-7, null] },
    ...more,
  };
  const cls = "lsst.daf.butler.registry.obscore._manager.ObsCoreLiveTableManager";
  return { registry: { ...registry, managers: { obscore: { cls, config } } } };
}
