/** Puts each item, in order, into the first group that it `fits`, or else into a new one. */
export function groupByFit<Item>(items: readonly Item[], fits: (item: Item, group: Item[]) => boolean): Item[][] {
  const groups: Item[][] = [];
  for (const item of items) {
    const group = groups.find((others) => fits(item, others));
    if (group) group.push(item);
    else groups.push([item]);
  }
  return groups;
}
