import { QueueDirectory, type QueueStatus } from "./directory.ts";
import { RedisConnection } from "./redis-connection.ts";

/** The runs and the workers of a queue, such as `redis://host`. @throws QueueError */
export async function queueStatus(queue: string): Promise<QueueStatus> {
  const connection = await RedisConnection.open(queue, "read");
  try {
    const directory = new QueueDirectory(connection.redis);
    const [runs, workers] = await connection.unlessLost(Promise.all([directory.runs(), directory.workers()]));
    return { server: connection.name, runs, workers };
  } finally {
    connection.close();
  }
}
