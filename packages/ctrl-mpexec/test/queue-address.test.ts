import { expect, it } from "vitest";
import { QueueTransport, queueStatus, serveQueue } from "../dist/index.js";

// Each is refused before any connection is made.
it.each([
  ["redis://127.0.0.1:1?ssl=true", 'the option "ssl"'],
  ["redis://127.0.0.1:1?password=hunter2", 'the option "password"'],
  ["redis://127.0.0.1:1/2?db=3", "two databases, 2 and 3"],
  ["redis://127.0.0.1:1?db=", "DB is a number"],
  ["redis://127.0.0.1:1/three", "DB is a number"],
  ["redis://127.0.0.1:1#hunter2@127.0.0.1", "%23"],
  ["redis://127.0.0.1:1?hunter2@127.0.0.1", "%3F"],
])("refuses the queue %s", async (queue, reason) => {
  const message = await queueStatus(queue).then(String, (error: Error) => error.message);
  expect(message).toContain(reason);
  expect(message).not.toContain("hunter2");
});

it("refuses options that it does not have", async () => {
  const queue = "redis://127.0.0.1:1";
  await expect(serveQueue(queue, { taskFolder: "a" } as object)).rejects.toThrow('Did you mean "taskFolders"?');
  await expect(QueueTransport.connect(queue, { password: "a" } as object)).rejects.toThrow('no option "password"');
});
