import type { SqlDriver, Statement } from "./driver.ts";
import { quote } from "./fragment.ts";

/**
 * What undoes a transaction inside another. SQLite copies every page that changes under a savepoint to a file, which
 * costs more than a few rows do. So until it is taken, this one notes single new rows, to delete them instead.
 */
export class Savepoint {
  #taking: Promise<void> | undefined;
  #isTaken = false;
  readonly #added: [table: string, rowId: number][] = [];

  constructor(
    private readonly driver: SqlDriver,
    private readonly name: string,
  ) {}

  #run(verb: string): Promise<number> {
    return this.driver.execute({ text: `${verb} ${this.name}`, params: [] });
  }

  /** Must come before any change but those of `addRow`. */
  take(): Promise<void> {
    this.#taking ??= this.#run("SAVEPOINT").then(() => {
      this.#isTaken = true;
    });
    return this.#taking;
  }

  get isTaken(): boolean {
    return this.#isTaken;
  }

  get notesRows(): boolean {
    return this.#taking === undefined;
  }

  /** Runs an INSERT that adds one row or none, and changes no other. Resolves to the number added. */
  async addRow(table: string, statement: Statement): Promise<number> {
    const rowId = await this.driver.addRow!(statement);
    if (rowId === undefined) return 0;
    this.#added.push([table, rowId]);
    return 1;
  }

  async release(): Promise<void> {
    if (this.#isTaken) await this.#run("RELEASE");
  }

  async undo(): Promise<void> {
    try {
      if (this.#isTaken) await this.#run("ROLLBACK TO");
      await this.release();
      for (const [table, rowId] of this.#added.toReversed())
        await this.driver.execute({ text: `DELETE FROM ${quote(table)} WHERE _rowid_ = ?`, params: [rowId] });
    } catch (error) {
      // The transaction around this one must not commit rows whose files are gone.
      if (this.#added.length > 0) await this.driver.execute({ text: "ROLLBACK", params: [] });
      throw error;
    }
  }
}
