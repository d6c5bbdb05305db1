// The script of a query's process, where the library is used as it is. The bundled programs have their own.
import { runQueryWorker } from "./query-worker.ts";

runQueryWorker();
