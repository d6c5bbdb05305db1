import { Board, type QueueStatus } from "./board.ts";
import { Link } from "./link.ts";

/** The runs and the workers of a queue, such as `redis://host`. @throws QueueError */
export async function queueStatus(queue: string): Promise<QueueStatus> {
  const link = await Link.open(queue, "read");
  try {
    const board = new Board(link.redis);
    const [runs, workers] = await link.unlessLost(Promise.all([board.runs(), board.workers()]));
    return { server: link.name, runs, workers };
  } finally {
    link.close();
  }
}
