import { expect, it, onTestFinished, vi } from "vitest";
import { SqlQueryDriver } from "../../src/direct/queries/sql-query-driver.ts";
import { Circle, Registry, Timespan } from "../../src/index.ts";
import { addSurveyWithDatasets, cam, hour } from "./fixture.ts";
import { boundQueryFromJson, boundQueryToJson } from "./tree-json.ts";

it("gives the same answers after a bound query has travelled as JSON", async () => {
  await using registry = await Registry.create(Registry.IN_MEMORY);
  await addSurveyWithDatasets(registry);
  const query = registry.query({ dataId: { ...cam, skymap: "sky" }, collections: ["defaults"] });
  const bind = {
    near: Circle.fromDegrees(40, 0, 1),
    span: new Timespan(hour(1.5), hour(2.1)),
    hash: new Uint8Array([1, 2]),
    far: Number.POSITIVE_INFINITY,
    huge: 2n ** 62n,
  };
  const questions = [
    query.dataIds(["visit", "patch"]).orderBy("-visit", "patch").limit(3),
    query.dimensionRecords("visit").where("visit.region OVERLAPS :near", { bind }),
    query.dimensionRecords("skymap").where("hash = :hash", { bind }),
    query.datasets("raw").where("exposure.timespan OVERLAPS :span AND exposure_time < :far", { bind }),
    query.datasets("raw").where("exposure IN (10..30:20, :huge) AND NOT GLOB(raw.run, 'x*')", { bind }),
    query.joinDataCoordinates([{ ...cam, exposure: 30 }]).datasets("bias"),
    query.datasetAssociations("bias", "calib").orderBy("timespan.begin", "detector"),
  ];
  const answers = async () => JSON.stringify(await Promise.all(questions.map((one) => one.toArray())), spell);
  const spell = (key: string, value: unknown) => (key === "universe" || typeof value === "bigint" ? `${value}` : value);
  const direct = await answers();
  for (const question of questions) expect(await question.count()).toBeGreaterThan(0);

  const { all } = SqlQueryDriver.prototype;
  const spy = vi.spyOn(SqlQueryDriver.prototype, "all").mockImplementation(function (this: SqlQueryDriver, bound) {
    return all.call(this, boundQueryFromJson(boundQueryToJson(bound), registry.universe));
  });
  onTestFinished(() => spy.mockRestore());
  expect(await answers()).toBe(direct);
  expect(spy).toHaveBeenCalledTimes(questions.length);
});
