import { runWorker } from "./worker-main.ts";

await runWorker();
