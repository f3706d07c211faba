// Orders things that depend on each other.
export class InvalidPlan extends Error {}

type Edges<Node> = (node: Node) => Iterable<Node>;

/** A path that ends where it starts, if there is one. */
export function findCycle<Node>(nodes: readonly Node[], dependenciesOf: Edges<Node>): Node[] | undefined {
  const placed = new Set(levelsOf(nodes, dependenciesOf).flat());
  const unplaced = (node: Node): boolean => !placed.has(node);
  // Every node that found no level depends on another such node, so following those must come round.
  const path: Node[] = [];
  let node = nodes.find(unplaced);
  while (node !== undefined && !path.includes(node)) {
    path.push(node);
    node = [...dependenciesOf(node)].find(unplaced);
  }
  return node === undefined ? undefined : [...path.slice(path.indexOf(node)), node];
}

/** Each node comes in the first level after all its dependencies. Those in or behind a cycle are left out. */
export function levelsOf<Node>(nodes: readonly Node[], dependenciesOf: Edges<Node>): Node[][] {
  const levels: Node[][] = [];
  const waiting = new Set(nodes);
  for (;;) {
    const level = [...waiting].filter((node) => ![...dependenciesOf(node)].some((other) => waiting.has(other)));
    if (!level.length) return levels;
    for (const node of level) waiting.delete(node);
    levels.push(level);
  }
}
