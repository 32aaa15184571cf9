import type { Node } from './node';

/**
 * Gives the nodes that an entry reaches in reverse postorder, with their joins and loops marked. WebAssembly has only
 * nested blocks and loops, so an edge into the middle of a loop is made to leave the translation instead.
 */
export function findShape(entry: Node): Node[] {
  const nodes = postorder(entry, []).reverse();
  nodes.forEach((node, order) => (node.order = order));
  nodes.forEach(link);
  return nodes;
}

/** Everything in the loop that a node heads. */
export function loopBody(head: Node): Set<Node> {
  const body = new Set([head, ...head.latches]);
  const include = (node: Node): unknown => body.add(node);
  body.forEach((node) => {
    if (node === head) return;
    node.sources.forEach(include);
    node.latches.forEach(include);
  });
  return body;
}

function postorder(node: Node, finished: Node[]): Node[] {
  node.order = 0;
  for (let n = 0; n < node.edges.length; n++) {
    const { to } = node.edges[n];
    if (to !== undefined && to.order < 0) postorder(to, finished);
  }
  finished.push(node);
  return finished;
}

/** All its sources have been linked before it. */
function link(node: Node): void {
  const { sources, edges } = node;
  node.dominator = sources.length > 0 ? sources.reduce(commonDominator) : undefined;
  if (sources.length > 1) node.dominator?.joins.push(node);
  for (let n = 0; n < edges.length; n++) {
    const edge = edges[n];
    const { to } = edge;
    if (to === undefined) continue;
    if (to.order > node.order) to.sources.push(node);
    else if (commonDominator(node, to) === to) {
      edge.backward = true;
      to.latches.push(node);
    } else edge.to = undefined;
  }
}

function commonDominator(first: Node, second: Node): Node {
  let a = first;
  let b = second;
  while (a !== b) {
    if (a.order > b.order) a = a.dominator as Node;
    else b = b.dominator as Node;
  }
  return a;
}
