// What the user has chosen, searched for and folded, and the polling that keeps the page live.

import { html, refill, visible } from './dom.js';
import { Drawing } from './drawing.js';
import { addIcons } from './icons.js';
import { layOut } from './layout.js';
import * as server from './server.js';
import { addressOf, badge, showNode, showRoster } from './sheets.js';
import { Tree, census, parse, withAncestors } from './tree.js';

const POLL_MS = 1000;
const PAGE_STEP = 10;
const ZOOM_STEP = 1.25;

const part = (name) => document.getElementById(`renga-${name}`);
const drawing = new Drawing(part('tree'));

/** The states that the user has narrowed the picture to. */
const states = new Set();

/** By path, whether the user folded a node. A search has folds of its own. */
const folds = new Map();
const searchFolds = new Map();

/** The server's last answers. The page is redrawn only when one changes. */
const last = { state: '', problems: '', why: '' };

let tree = new Tree([]);
let layout = { cards: new Map() };
let matches = null;
let chosenPath = null;
let refusal = '';

const chosen = () => tree.find(chosenPath);

function tell(trouble = refusal) {
  const count = `${matches ? `${matches.size} of ` : ''}${tree.nodes.length} nodes`;
  const text = visible(trouble) || count;
  part('status').classList.toggle('problem', Boolean(trouble));
  if (part('status').textContent !== text) {
    part('status').textContent = text;
  }
}

/** A search leaves those that lead to a match, until the user unfolds the node. */
function shownChildren(node, inView) {
  const folded = inView ? searchFolds.get(node.path) : folds.get(node.path) ?? tree.startsFolded(node);
  if (folded === undefined) {
    return node.children.filter((child) => inView.has(child));
  }
  return folded ? [] : node.children;
}

function drawStates() {
  const counts = new Map([...[...states].map((state) => [state, 0]), ...census(tree.nodes)]);
  refill(part('states'), [...counts].map(([state, count]) => html('button', {
    type: 'button',
    'aria-pressed': states.has(state),
    'data-key': state,
    click: () => {
      if (!states.delete(state)) {
        states.add(state);
      }
      search();
    },
  }, badge(state, `${count} ${state}`))));
}

function draw() {
  if (!tree.root) {
    return;
  }
  const query = part('search').value.trim();
  matches = query || states.size > 0 ? new Set(tree.search(query, states)) : null;
  const inView = matches && withAncestors(matches);
  layout = layOut(tree.root, (node) => shownChildren(node, inView));
  drawing.draw(tree, layout, matches);
  drawing.choose(chosen());
  drawStates();
  tell();
}

function search() {
  searchFolds.clear();
  draw();
  part('tree').scrollTo(0, 0);
  if (!matches && chosen()) {
    choose(chosen());
  }
}

function foldOrUnfold(node) {
  (matches ? searchFolds : folds).set(node.path, layout.cards.get(node).children.length > 0);
  draw();
}

function showSheet(name) {
  for (const each of ['node', 'roster']) {
    part(each).hidden = each !== name;
    part(`show-${each}`).setAttribute('aria-pressed', each === name);
  }
}

async function loadWhy() {
  const path = chosenPath;
  const why = chosen() ? await server.why(path).catch((error) => `\n  ${error.message}`) : '';
  if (path === chosenPath && why !== last.why) {
    last.why = why;
    showNode(part('node'), tree, chosen(), why);
  }
}

/** Chooses a node, and brings it into view, out of any fold or search that hides it. */
function choose(node) {
  if (node.path !== chosenPath) {
    last.why = '';
  }
  chosenPath = node.path;
  history.replaceState(null, '', addressOf(node.path));
  if (!layout.cards.has(node)) {
    part('search').value = '';
    states.clear();
    withAncestors([node.above]).forEach((above) => folds.set(above.path, false));
    draw();
  }
  drawing.choose(node);
  drawing.scrollToChosen();
  showNode(part('node'), tree, node, last.why);
  showSheet('node');
  loadWhy();
}

function followAddress() {
  const node = tree.find(new URLSearchParams(`path=${location.hash.slice(1)}`).get('path'));
  if (node) {
    choose(node);
  }
}

async function toggle(driver) {
  refusal = await server.setEnabled(driver.name, !driver.enabled).catch((error) => error.message);
  await refresh();
}

let asked = 0;

async function refresh() {
  const turn = ++asked;
  try {
    const [state, problems] = await Promise.all([server.state(), server.problems()]);
    if (turn === asked && (state !== last.state || problems !== last.problems)) {
      const first = !last.state;
      Object.assign(last, { state, problems });
      const { nodes, drivers } = parse(state);
      tree = new Tree(nodes);
      addIcons(tree, drivers);
      draw();
      showNode(part('node'), tree, chosen(), last.why);
      showRoster(part('roster'), drivers, problems, toggle);
      if (first) {
        followAddress();
      }
    }
    await loadWhy();
    tell();
  } catch (error) {
    tell(`Not live: ${error instanceof TypeError ? 'Renga does not answer' : error.message}`);
  }
}

async function poll() {
  if (!document.hidden) {
    await refresh();
  }
  setTimeout(poll, POLL_MS);
}

/** Up and down stay in a column, as the eye would. Gives false for a key that means nothing here. */
function press(key, card) {
  const { node, column } = card;
  const go = (index) => choose(column[Math.min(column.length - 1, Math.max(0, index))].node);
  const at = column.indexOf(card);
  const actions = {
    ArrowUp: () => go(at - 1),
    ArrowDown: () => go(at + 1),
    PageUp: () => go(at - PAGE_STEP),
    PageDown: () => go(at + PAGE_STEP),
    Home: () => go(0),
    End: () => go(Infinity),
    ArrowLeft: () => choose(node.above ?? node),
    ArrowRight: () => (card.children.length > 0 ? choose(card.children[0]) : foldOrUnfold(node)),
    Enter: () => foldOrUnfold(node),
    ' ': () => foldOrUnfold(node),
    '+': () => drawing.zoomBy(ZOOM_STEP),
    '-': () => drawing.zoomBy(1 / ZOOM_STEP),
  };
  actions[key]?.();
  return key in actions;
}

const isPlain = (event) => !event.ctrlKey && !event.altKey && !event.metaKey;

part('tree').addEventListener('keydown', (event) => {
  // The chosen node may have gone, or lie in a fold.
  const nearest = [...withAncestors([chosen() ?? tree.root])].find((node) => layout.cards.has(node));
  const card = layout.cards.get(nearest);
  if (card && isPlain(event) && press(event.key, card)) {
    event.preventDefault();
  }
});

part('tree').addEventListener('click', ({ target }) => {
  const node = tree.find(target.closest('.card')?.dataset.path);
  if (node && target.closest('.handle, .tally')) {
    foldOrUnfold(node);
  } else if (node) {
    choose(node);
  }
});

part('search').addEventListener('input', search);
part('search').addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && matches?.size > 0) {
    choose([...matches][0]);
    part('tree').focus();
  }
});

document.addEventListener('keydown', (event) => {
  if (event.key === '/' && isPlain(event) && event.target !== part('search')) {
    event.preventDefault();
    part('search').select();
  }
});

const clicks = {
  unfold: () => {
    tree.nodes.forEach((node) => folds.set(node.path, false));
    search();
  },
  fold: () => {
    folds.clear();
    searchFolds.clear();
    draw();
  },
  smaller: () => drawing.zoomBy(1 / ZOOM_STEP),
  larger: () => drawing.zoomBy(ZOOM_STEP),
  'show-node': () => showSheet('node'),
  'show-roster': () => showSheet('roster'),
};
Object.entries(clicks).forEach(([name, action]) => part(name).addEventListener('click', action));

// A link to the node that is already chosen changes no address.
part('roster').addEventListener('click', ({ target }) => target.closest('a') && showSheet('node'));
window.addEventListener('hashchange', followAddress);
poll();
