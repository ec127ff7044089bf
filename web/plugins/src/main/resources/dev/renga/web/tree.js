// One snapshot of the nodes, as dev:list --json gives them, and which of them are in view.

import { visible } from './dom.js';

/** Each state with its sign, so that colour is never the only difference. The worst is first. */
export const SIGNS = new Map([
  ['failed', '✕'], ['waiting', '…'], ['changing', '↻'], ['suspended', '‖'], ['attached', '✓'],
  ['declined', '–'], ['disabled', '⊘'], ['described', '◇'], ['unmatched', '○'],
]);

/** A tree of up to this many nodes starts unfolded. */
const SMALL_TREE = 80;

/** Reads JSON, keeping the integers of 64 bits that a number cannot hold. */
export function parse(text) {
  return JSON.parse(text, (key, value, context) =>
    (typeof value === 'number' && !Number.isSafeInteger(value) && context
      ? BigInt(context.source) : value));
}

/** A value as a rule would state it: an integer in hex, unless it is a single digit. */
export function spell(value) {
  return typeof value === 'string' || value < 10 ? visible(value) : `0x${value.toString(16)}`;
}

function searchText(node) {
  const values = Object.values(node.attributes).flat();
  return [node.path, node.state, node.driver, node.reason, ...node.candidates, ...node.devfs,
    ...node.memory.map((window) => window.address), ...values, ...values.map(spell)]
    .join('\n').toLowerCase();
}

export class Tree {
  #byPath = new Map();
  #byFdtPath = new Map();

  /** The listing has each parent before its children. */
  constructor(listing) {
    this.nodes = listing.map((node) => ({ ...node, children: [], users: [], size: 1 }));
    for (const node of this.nodes) {
      node.name = visible(node.path.slice(node.path.lastIndexOf('/') + 1) || '/');
      node.text = searchText(node);
      node.above = this.find(node.parent);
      node.above?.children.push(node);
      node.depth = node.above ? node.above.depth + 1 : 0;
      for (let above = node.above; above; above = above.above) {
        above.size += 1;
      }
      this.#byPath.set(node.path, node);
      this.#byFdtPath.set(node.attributes['fdt.path'], node);
    }
    for (const node of this.nodes) {
      node.suppliers.forEach((path) => this.find(path)?.users.push(node));
    }
    [this.root] = this.nodes;
  }

  find(path) {
    return this.#byPath.get(path);
  }

  /** The node of an interrupt's controller, which a device tree names by its own path. */
  controller(interrupt) {
    return this.#byFdtPath.get(interrupt.controller) ?? this.find(interrupt.controller);
  }

  /** The nodes that hold every word of the query, and are in one of the states, if any is given. */
  search(query, states) {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    return this.nodes.filter((node) => (states.size === 0 || states.has(node.state))
      && words.every((word) => node.text.includes(word)));
  }

  /** Whether a node starts folded: in a large tree, all beneath the first wide level do. */
  startsFolded(node) {
    if (this.overviewDepth === undefined) {
      const widths = [];
      this.nodes.forEach((each) => { widths[each.depth] = (widths[each.depth] ?? 0) + 1; });
      let shown = 0;
      const tooDeep = widths.findIndex((width) => (shown += width) > SMALL_TREE);
      const wide = widths.findIndex((width) => width > SMALL_TREE / 8);
      this.overviewDepth = tooDeep < 0 ? Infinity : Math.max(wide, tooDeep - 1);
    }
    return node.depth >= this.overviewDepth;
  }
}

/** The nodes, with all that lie above them. */
export function withAncestors(nodes) {
  const all = new Set();
  for (const node of nodes) {
    for (let at = node; at && !all.has(at); at = at.above) {
      all.add(at);
    }
  }
  return all;
}

/** How many of the nodes are in each state that occurs. */
export function census(nodes) {
  const counts = new Map([...SIGNS.keys()].map((state) => [state, 0]));
  nodes.forEach((node) => counts.set(node.state, (counts.get(node.state) ?? 0) + 1));
  return [...counts].filter(([, count]) => count > 0);
}

export function descendants(node) {
  return node.children.flatMap((child) => [child, ...descendants(child)]);
}
