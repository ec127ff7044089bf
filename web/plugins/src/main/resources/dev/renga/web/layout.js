// Where the cards go. The tree grows to the right, a column for each depth. A parent is level with
// its first child rather than centred, so that it is in view with the top of a bus of hundreds.

import { visible } from './dom.js';

export const CARD_HEIGHT = 32;
export const TEXT_INSET = 30;
export const NAME_FONT = '600 12px system-ui, sans-serif';
export const REMARK_FONT = '10.5px system-ui, sans-serif';

const ROW_PITCH = 38;
const COLUMN_GAP = 36;
const MARGIN = 16;
const ICON_ROOM = 18;
const TEXT_PADDING = 14;
const WIDEST_TEXT = 210;
const LONGEST_TEXT = 80;

const ruler = document.createElement('canvas').getContext('2d');

/** The text and its width, cut short to fit a card. */
function fit(whole, font) {
  ruler.font = font;
  const letters = [...whole].slice(0, LONGEST_TEXT);
  let text = letters.join('');
  while (ruler.measureText(text).width > WIDEST_TEXT) {
    letters.pop();
    text = `${letters.join('')}…`;
  }
  return { text, width: ruler.measureText(text).width };
}

function remark(node) {
  if (node.state === 'attached') {
    return [node.driver, ...node.devfs.slice(0, 1)].join(' · ');
  }
  if (node.state === 'unmatched' || node.state === 'described') {
    const fits = node.mode === 'multi-driver' ? '' : node.candidates.join(', ');
    return fits ? `fits ${fits}` : [node.attributes.compatible ?? ''].flat()[0] ?? '';
  }
  return [node.state, node.driver].filter(Boolean).join(' · ');
}

/**
 * Places the nodes in view. shownChildren gives those of a node's children that are.
 * The result's cards map each node to its card, depth first.
 */
export function layOut(root, shownChildren) {
  const cards = new Map();
  const columns = [];
  let rows = 0;
  const place = (node) => {
    const children = shownChildren(node);
    const card = {
      node,
      children,
      y: MARGIN + rows * ROW_PITCH,
      name: fit(node.name, NAME_FONT),
      remark: fit(visible(remark(node)), REMARK_FONT),
    };
    cards.set(node, card);
    (columns[node.depth] ??= []).push(card);
    children.forEach(place);
    rows += children.length === 0 ? 1 : 0;
  };
  place(root);

  let x = MARGIN;
  for (const column of columns) {
    const text = column.reduce((most, card) => Math.max(most, card.name.width, card.remark.width), 0);
    const icon = column.some((card) => card.node.smallIcon) ? ICON_ROOM : 0;
    const width = Math.ceil(TEXT_INSET + text + icon + TEXT_PADDING);
    column.forEach((card) => Object.assign(card, { x, width, column }));
    x += width + COLUMN_GAP;
  }
  return { cards, width: x + MARGIN / 2, height: rows * ROW_PITCH + 2 * MARGIN };
}
