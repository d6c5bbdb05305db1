import type { Butler as OpenButler } from "../api/butler.ts";
import { datastoreOf } from "../butlers/datastore-butler.ts";
import { Butler } from "../open.ts";
import { realPath } from "../storage/local.ts";
import { isLocal, schemeOf } from "../storage/locations.ts";
import { InvalidArgumentError } from "../support/errors.ts";
import { postgresRegistryOf, withFreshView } from "./freshness.ts";

/** A connection to PostgreSQL does one thing at a time, and mostly waits. SQLite answers in this thread, and needs one. */
const POSTGRES_CONNECTIONS = 4;

/** A repository that is open for look-ups. */
export class ServedRepository {
  /** Each open butler, with the number of look-ups that it has under way. */
  readonly #loads: Map<OpenButler, number>;

  private constructor(
    readonly name: string,
    readonly first: OpenButler,
    others: readonly OpenButler[],
  ) {
    this.#loads = new Map([first, ...others].map((butler) => [butler, 0]));
  }

  static async open(name: string, location: string, warn: (message: string) => void): Promise<ServedRepository> {
    const butlers = [await Butler.open(location, { onBusy: warn })];
    try {
      const { config } = butlers[0]!;
      if (!config.server && config.registryLocation === ":memory:")
        throw new InvalidArgumentError(
          `The registry of ${location} is in memory, where no query's process can reach it.`,
        );
      const count = postgresRegistryOf(butlers[0]!) ? POSTGRES_CONNECTIONS : 1;
      while (butlers.length < count) butlers.push(await Butler.open(config));
    } catch (error) {
      await Promise.all(butlers.map((butler) => butler.close()));
      throw error;
    }
    return new ServedRepository(name, butlers[0]!, butlers.slice(1));
  }

  /** What another process opens to get the same repository. */
  get location(): string {
    return this.first.config.file!;
  }

  /** The real paths of its configuration and its registry. */
  get privateFiles(): string[] {
    const { file, server } = this.first.config;
    const files = [file!, ...(server ? [] : [this.first.config.registryLocation])];
    return files.filter(isLocal).map(realPath);
  }

  get isOnS3(): boolean {
    return datastoreOf(this.first).fileStores.some(({ settings }) => schemeOf(settings.root) === "s3");
  }

  /** Runs a look-up on the least busy connection. */
  async use<T>(work: (butler: OpenButler) => Promise<T>): Promise<T> {
    const loads = this.#loads;
    let butler = this.first;
    for (const [other, load] of loads) if (load < loads.get(butler)!) butler = other;
    loads.set(butler, loads.get(butler)! + 1);
    try {
      return await withFreshView(butler, () => work(butler));
    } finally {
      loads.set(butler, loads.get(butler)! - 1);
    }
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.#loads.keys(), (butler) => butler.close()));
  }
}
