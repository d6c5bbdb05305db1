// Random queries, made from the values that a repository really holds so that most of them find something.
import { formatTime, type Registry, vectorToDegrees } from "../../../packages/daf-butler/dist/index.js";

const ELEMENTS =
  "band physical_filter detector day_obs group exposure visit visit_system tract patch visit_detector_region".split(
    " ",
  );
const DIMENSIONS = [...ELEMENTS.slice(0, -1), "instrument", "skymap", "visit", "detector", "patch", "htm7"];

function seededRandom(seed: number) {
  let state = seed;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    const mixed = Math.imul(state ^ (state >>> 15), state | 1);
    const more = mixed ^ (mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61));
    return ((more ^ (more >>> 14)) >>> 0) / 2 ** 32;
  };
}

export async function generateCases(registry: Registry, seed: number, count: number) {
  const random = seededRandom(seed);
  const chance = (odds: number) => random() < odds;
  const pick = <T>(items: readonly T[]) => items[Math.floor(random() * items.length)];
  const several = <T>(most: number, make: () => T) => Array.from({ length: 1 + Math.floor(random() * most) }, make);

  const records = new Map();
  for (const name of [...ELEMENTS, "instrument", "skymap"]) {
    const found = await registry.query().dimensionRecords(name).toArray();
    if (found.length > 0) records.set(name, found);
  }
  const types = await registry.queryDatasetTypes();
  const collections = (await registry.queryCollections()).map(({ name }) => name);
  const elements = ELEMENTS.filter((name) => records.has(name));
  const dimensions = DIMENSIONS.filter((name) => records.has(name) || chance(0.2) || name === "htm7");

  const decimal = (value: number) => value.toFixed(4);
  const time = (nsec: bigint) =>
    `T'${formatTime(nsec + BigInt(pick([0, 0, 1, -1, 20, -500, 90000])) * 10n ** 9n, { scale: "tai", separator: "T" })}/tai'`;
  const operator = () => pick(["=", "=", "!=", "<", "<=", ">", ">="]);

  function shape(region) {
    const [ra, dec] = vectorToDegrees(region.boundingCircle.center).map((degrees) => degrees + (random() - 0.5) * 0.3);
    const size = () => decimal(0.001 + random() * 0.3);
    const corners = [0, 2, 4].flatMap((angle) => [ra + 0.2 * Math.cos(angle), dec + 0.2 * Math.sin(angle)]);
    const at = `${decimal(ra)}, ${decimal(dec)}`;
    return pick([
      `POINT(${at})`,
      `CIRCLE(${at}, ${size()})`,
      `BOX(${at}, ${size()}, ${size()})`,
      `POLYGON(${corners.map(decimal).join(", ")})`,
    ]);
  }

  function test(): string {
    const element = pick(elements);
    const field = pick(
      registry.universe
        .element(element)
        .fields.filter(({ name }) => chance(0.2) || records.get(element)[0][name] !== null),
    );
    if (!field || field.dimension === "instrument" || field.dimension === "skymap") return test();
    const column =
      field.dimension && chance(0.8) ? field.dimension : chance(0.05) ? field.name : `${element}.${field.name}`;
    const value = () => pick(records.get(element))[field.name];
    if (value() === null || chance(0.04)) return `${column} ${pick(["=", "!="])} NULL`;
    if (chance(0.02))
      return pick([`${column} = 'text'`, `${column} > 1.5`, `${column} + 1 > 2`, `${column}x = 1`, column]);
    const not = pick(["", "", "NOT "]);
    switch (field.type) {
      case "int": {
        const near = () => Number(value()) + pick([0, 0, 0, 1, -2]);
        const range = (first = near()) => `${first}..${first + pick([0, 3, 30, 2000])}${pick(["", ":2", ":7"])}`;
        return pick([
          `${column} ${operator()} ${near()}`,
          `${near()} ${operator()} ${column}`,
          `${column} ${not}IN (${several(4, () => (chance(0.4) ? range() : near())).join(", ")})`,
          `${column} % ${pick([2, 3, 10])} = ${pick([0, 1])}`,
          `(${column} + 3) * 2 - 1 ${operator()} ${near() * 2 + 5}`,
          `${column} / 2 ${operator()} ${near() / 2}`,
          `-${column} ${operator()} -${Math.abs(near())}`,
        ]);
      }
      case "float":
        return `${pick([column, `${column} * 1.0`, `${column} / 2.0`])} ${operator()} ${pick([decimal, Math.round])(value() ?? 0)}`;
      case "string":
        return pick([
          `${column} ${operator()} '${value()}'`,
          `${column} ${not}IN (${several(3, () => `'${value()}'`).join(", ")})`,
          `GLOB(${column}, '${String(value())
            .replace(/.$/, pick(["*", "?"]))
            .replace(/^./, pick(["$&", "?", "*"]))}')`,
        ]);
      case "bool":
        return `${not}${column}`;
      case "timespan": {
        const instant = () => time(pick(value()?.nsec ?? [0n]));
        return pick([
          `${column} OVERLAPS ${instant()}`,
          `${instant()} OVERLAPS ${column}`,
          `${column} OVERLAPS (${pick([instant(), "NULL"])}, ${pick([instant(), "NULL"])})`,
          `${column}.${pick(["begin", "end"])} ${operator()} ${instant()}`,
        ]);
      }
      default:
        return `${column} OVERLAPS ${shape(value())}`;
    }
  }

  function expression(depth: number): string {
    if (depth === 0 || chance(0.55)) return test();
    if (chance(0.2)) return `NOT (${expression(depth - 1)})`;
    return `(${expression(depth - 1)} ${pick(["AND", "OR", "or"])} ${expression(depth - 1)})`;
  }

  const searchPath = () => [...new Set(several(3, () => pick(collections)))];

  return Array.from({ length: count }, () => {
    const terms = chance(0.1) ? [] : several(2, () => expression(2));
    const datasetType = types.length > 0 && collections.length > 0 && chance(0.4) ? pick(types) : undefined;
    const searches =
      collections.length > 0 && chance(0.25)
        ? [...new Set(several(2, () => pick(types)))].filter((type) => type !== datasetType)
        : [];
    const group = datasetType?.dimensions ?? registry.universe.conform(several(3, () => pick(dimensions)));
    if (datasetType && chance(0.15)) {
      terms.push(
        pick([
          `${datasetType.name}.run = '${pick(collections)}'`,
          `collection != '${pick(collections)}'`,
          "ingest_date > T'2020-01-01'",
        ]),
      );
    }
    for (const governor of ["instrument", "skymap"]) {
      const dependents = governor === "skymap" ? /tract|patch|cell/ : /visit|exposure|detector|filter|day_obs|group/;
      const isUsed = group.has(governor) || dependents.test(terms.join());
      if (records.has(governor) && isUsed && chance(0.95))
        terms.push(`${governor} = '${pick(records.get(governor)).name}'`);
    }
    // Only an order on every key has one right answer.
    const orderBy =
      !datasetType && !terms.join().includes("BOX") && chance(0.25)
        ? group.required.toReversed().map((name) => pick(["", "-"]) + name)
        : [];
    return {
      kind: datasetType ? "datasets" : "dataIds",
      dimensions: group.required,
      datasetType: datasetType?.name,
      collections: datasetType && searchPath(),
      findFirst: chance(0.5),
      searches: searches.map(({ name }) => [name, searchPath()]),
      where: terms.join(" AND "),
      orderBy,
      limit: pick([3, 50, null]),
    };
  });
}
