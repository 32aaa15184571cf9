import type { Node } from './graph';

/** A node's place in the nested blocks and loops that WebAssembly has instead of jumps. */
export class Place {
  /** Its rank in reverse postorder: every edge that is not backward leads to a higher one. */
  order = 0;
  /** The sources of the edges that lead to it and are not backward. */
  readonly sources: Place[] = [];
  /** The sources of the backward ones, if it heads a loop. */
  readonly latches: Place[] = [];
  dominator: Place | undefined = undefined;
  /** The places that it is the nearest dominator of and at which paths join, in order. */
  readonly joins: Place[] = [];
  /** The head of the innermost loop that it is in. */
  loop: Place | undefined = undefined;
  /** For the head of a loop, everything in it. */
  body: Place[] = [];

  constructor(readonly node: Node) {}
}

/** Orders a graph and finds its loops. An edge into the middle of a loop is made to leave the translation instead. */
export function findShape(entry: Node): Map<Node, Place> {
  const places = new Map(reversePostorder(entry).map((node) => [node, new Place(node)]));
  const ordered = [...places.values()];
  ordered.forEach((place, order) => (place.order = order));

  for (const place of ordered) {
    place.dominator = place.sources.length > 0 ? place.sources.reduce(commonDominator) : undefined;
    if (place.sources.length > 1) place.dominator?.joins.push(place);
    for (const edge of place.node.edges) {
      const target = edge.to && places.get(edge.to);
      if (target === undefined) continue;
      if (target.order > place.order) target.sources.push(place);
      else if (commonDominator(place, target) === target) {
        edge.backward = true;
        target.latches.push(place);
      } else edge.to = undefined;
    }
  }
  // Outer loops come first, so inner ones have the last word.
  for (const head of ordered) if (head.latches.length > 0) markLoop(head);
  return places;
}

function reversePostorder(entry: Node): Node[] {
  const seen = new Set<Node>();
  const finished: Node[] = [];
  const visit = (node: Node): void => {
    seen.add(node);
    for (const { to } of node.edges) if (to && !seen.has(to)) visit(to);
    finished.push(node);
  };
  visit(entry);
  return finished.reverse();
}

function commonDominator(first: Place, second: Place): Place {
  let a = first;
  let b = second;
  while (a !== b) {
    if (a.order > b.order) a = a.dominator as Place;
    else b = b.dominator as Place;
  }
  return a;
}

function markLoop(head: Place): void {
  const body = new Set([head, ...head.latches]);
  for (const place of body) {
    place.loop = head;
    if (place === head) continue;
    for (const source of place.sources) body.add(source);
    for (const latch of place.latches) body.add(latch);
  }
  head.body = [...body];
}
