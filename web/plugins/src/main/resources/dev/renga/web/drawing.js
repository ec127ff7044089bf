// The picture, as SVG.

import { html, svg, visible } from './dom.js';
import { CARD_HEIGHT, NAME_FONT, REMARK_FONT, TEXT_INSET } from './layout.js';
import { SIGNS, census, descendants } from './tree.js';

const MIDDLE = CARD_HEIGHT / 2;
const BEND = 7;
const TRUNK_INSET = 14;
const TALLY_WIDTH = 22;
const SMALLEST_FIT = 0.8;
const SCROLL_BAR = 16;

/** How far beneath a card's middle an arrow meets it, to keep clear of the tree's own lines. */
const ARROW_DROP = 9;

function branches(card, cards) {
  const y = card.y + MIDDLE;
  return card.children.map((node) => {
    const child = cards.get(node);
    const trunk = child.x - TRUNK_INSET;
    return child.y === card.y
      ? `M${card.x + card.width} ${y}H${child.x}`
      : `M${trunk} ${y}V${child.y + MIDDLE - BEND}q0 ${BEND} ${BEND} ${BEND}H${child.x}`;
  }).join('');
}

function arrow(from, to, kind) {
  const [y1, y2] = [from.y + MIDDLE + ARROW_DROP, to.y + MIDDLE + ARROW_DROP];
  const [out, back] = [from.x > to.x ? -1 : 1, from.x < to.x ? -1 : 1];
  const x1 = out > 0 ? from.x + from.width : from.x;
  const x2 = back > 0 ? to.x + to.width : to.x;
  const reach = from.x === to.x ? 20 + Math.min(22, Math.abs(y2 - y1) / 12) : Math.abs(x2 - x1) / 2;
  return svg('path', {
    class: `arrow ${kind}`,
    'data-from': from.node.path,
    'data-to': to.node.path,
    d: `M${x1} ${y1}C${x1 + out * reach} ${y1} ${x2 + back * reach} ${y2} ${x2 + back} ${y2}`,
  });
}

/** Beside a folded node: how many lie beneath it, over a bar of their states. */
function tally(card) {
  const hidden = card.node.size - 1;
  let x = 0;
  const parts = census(descendants(card.node)).map(([state, count]) => {
    const width = Math.max(3, TALLY_WIDTH * count / hidden);
    x += width;
    return svg('rect', { 'data-state': state, x: x - width, y: MIDDLE + 4, width, height: 3 });
  });
  return svg('g', { class: 'tally', transform: `translate(${card.width + 10})` },
    svg('text', { y: MIDDLE }, String(hidden)), parts);
}

function handle(card) {
  const open = card.children.length > 0;
  return svg('g', { class: 'handle', transform: `translate(${card.width} ${MIDDLE})` },
    svg('circle', { r: 6 }), svg('path', { d: open ? 'M-3 0h6' : 'M-3 0h6M0 -3v6' }));
}

function drawCard(card, id, isMatch) {
  const { node } = card;
  const summary = [node.state, node.driver, node.reason].filter(Boolean).map(visible).join(', ');
  const parent = node.children.length > 0;
  return svg('g', {
    id,
    class: `card ${isMatch ? '' : 'context'}`,
    transform: `translate(${card.x} ${card.y})`,
    role: 'treeitem',
    'aria-level': node.depth + 1,
    'aria-label': `${node.name}, ${summary}`,
    'aria-expanded': parent ? card.children.length > 0 : undefined,
    'data-path': node.path,
    'data-state': node.state,
  },
  svg('title', {}, `${visible(node.path)}\n${summary}`),
  svg('rect', { class: 'body', width: card.width, height: CARD_HEIGHT, rx: 7 }),
  svg('circle', { class: 'disc', cx: MIDDLE, cy: MIDDLE, r: 8.5 }),
  svg('text', { class: 'sign', x: MIDDLE, y: MIDDLE }, SIGNS.get(node.state) ?? '?'),
  svg('text', { x: TEXT_INSET, y: card.remark.text ? 14 : 20, style: `font: ${NAME_FONT}` },
    card.name.text),
  svg('text', { class: 'remark', x: TEXT_INSET, y: 26.5, style: `font: ${REMARK_FONT}` },
    card.remark.text),
  node.smallIcon && svg('image', { href: node.smallIcon, x: card.width - 24, y: MIDDLE - 8, width: 16, height: 16 }),
  parent && handle(card),
  parent && card.children.length === 0 && tally(card));
}

function arrowhead(kind) {
  return svg('marker', {
    id: `renga-head-${kind}`,
    class: kind,
    viewBox: '0 0 8 8',
    refX: 7,
    refY: 4,
    markerWidth: 8,
    markerHeight: 8,
    markerUnits: 'userSpaceOnUse',
    orient: 'auto',
  }, svg('path', { d: 'M0 0L8 4L0 8z' }));
}

export class Drawing {
  #frame;
  #tree;
  #layout;
  #picture;
  #arrows;
  #chosen;
  /** Undefined until the user zooms. */
  #zoom;

  constructor(frame) {
    this.#frame = frame;
    window.addEventListener('resize', () => this.#resize());
  }

  /** matches is null when nothing is searched for. */
  draw(tree, layout, matches) {
    this.#tree = tree;
    this.#layout = layout;
    const cards = [...layout.cards.values()];
    cards.forEach((card, index) => {
      card.element = drawCard(card, `renga-card-${index}`, matches?.has(card.node) ?? true);
    });
    this.#arrows = svg('g', {});
    this.#picture = svg('svg', { viewBox: `0 0 ${layout.width} ${layout.height}`, role: 'none' },
      svg('defs', {}, ['supplier', 'near', 'interrupt'].map(arrowhead)),
      svg('path', { class: 'branches', d: cards.map((card) => branches(card, layout.cards)).join('') }),
      this.#arrows,
      svg('g', {}, cards.map((card) => card.element)));
    this.#resize();
    this.#frame.replaceChildren(
      matches?.size === 0 ? html('p', { class: 'empty' }, 'No node matches.') : this.#picture);
  }

  zoomBy(factor) {
    this.#zoom = Math.min(2, Math.max(0.25, this.#scale() * factor));
    this.#resize();
  }

  /** The user's zoom, or else what fits the frame's width while the names stay legible. */
  #scale() {
    const fitting = (this.#frame.offsetWidth - SCROLL_BAR) / (this.#layout?.width ?? 1);
    return this.#zoom ?? Math.min(1, Math.max(SMALLEST_FIT, fitting));
  }

  #resize() {
    this.#picture?.setAttribute('width', this.#layout.width * this.#scale());
    this.#picture?.setAttribute('height', this.#layout.height * this.#scale());
  }

  /** Marks the node, and draws every supplier's arrow: its own ones strongly. */
  choose(node) {
    const { cards } = this.#layout;
    this.#chosen?.removeAttribute('aria-selected');
    this.#chosen = cards.get(node)?.element;
    this.#chosen?.setAttribute('aria-selected', true);
    this.#frame.setAttribute('aria-activedescendant', this.#chosen?.id ?? '');

    const link = (from, to, kind) =>
      cards.has(from) && cards.has(to) && from !== to ? arrow(cards.get(from), cards.get(to), kind) : [];
    const controllers = new Set(node?.interrupts.map((each) => this.#tree.controller(each)));
    const uses = [...cards.keys()].flatMap((supplier) => supplier.users.map((user) => [user, supplier]));
    this.#arrows.replaceChildren(
      ...uses.filter((ends) => !ends.includes(node)).flatMap((ends) => link(...ends, 'supplier')),
      ...uses.filter((ends) => ends.includes(node)).flatMap((ends) => link(...ends, 'near')),
      ...[...controllers].filter((each) => !node.suppliers.includes(each?.path))
        .flatMap((each) => link(node, each, 'interrupt')));
  }

  scrollToChosen() {
    if (this.#chosen?.isConnected) {
      const [card, frame] = [this.#chosen, this.#frame].map((each) => each.getBoundingClientRect());
      const beyond = (low, high) => Math.min(0, low - CARD_HEIGHT) || Math.max(0, high + CARD_HEIGHT);
      this.#frame.scrollBy(beyond(card.left - frame.left, card.right - frame.right),
        beyond(card.top - frame.top, card.bottom - frame.bottom));
    }
  }
}
