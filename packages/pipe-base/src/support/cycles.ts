/** Walks back from a node until one comes up again, and gives the nodes of that cycle in forward order. */
export function cycleBehind<Node>(start: Node, predecessorOf: (node: Node) => Node): Node[] {
  const steps = new Map<Node, number>();
  let node = start;
  for (; !steps.has(node); node = predecessorOf(node)) steps.set(node, steps.size);
  return [...steps.keys()].slice(steps.get(node)).reverse();
}
