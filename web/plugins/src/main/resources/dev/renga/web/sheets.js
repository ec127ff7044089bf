// The two sheets at the side: a node, and the roster.

import { html, refill, visible } from './dom.js';
import { iconOf, picture } from './icons.js';
import { SIGNS, spell } from './tree.js';

const NODES_SHOWN = 6;

export function badge(state, text = state) {
  return html('span', { class: 'badge', 'data-state': state },
    html('span', { class: 'disc', 'aria-hidden': true }, SIGNS.get(state) ?? '?'), text);
}

export function addressOf(path) {
  return `#${encodeURIComponent(path).replaceAll('%2F', '/').replaceAll('%40', '@')}`;
}

function link(path, text = path) {
  return html('a', { href: addressOf(path), 'data-key': path }, visible(text));
}

/** A heading over names and their values. A name with no value is left out. */
function facts(heading, rows) {
  const known = rows.filter(([, values]) => values.length > 0);
  return known.length > 0 && [html('h3', {}, heading), html('dl', {}, known.map(([name, values]) =>
    [html('dt', {}, visible(name)), values.map((value) => html('dd', {}, value))]))];
}

/** What dev:why prints, less its first line, which is the path. */
function story(text) {
  return html('div', { class: 'why' }, text.split('\n').slice(1).filter(Boolean).map((line) => {
    const indent = line.length - line.trimStart().length;
    return indent === 0
      ? html('h4', {}, line)
      : html('p', { class: indent > 2 ? 'detail' : undefined }, line.trimStart());
  }));
}

export function showNode(sheet, tree, node, why) {
  if (!node) {
    refill(sheet, html('p', { class: 'empty' }, 'Choose a node to see why it has its driver.'));
    return;
  }
  const named = (each) => (each.name ? ` (${visible(each.name)})` : '');
  const interrupt = (each) => {
    const controller = tree.controller(each);
    return [each.cells.length > 0 && `${each.cells.join(' ')} `, 'at ',
      controller ? link(controller.path, controller.name) : visible(each.controller), named(each)];
  };
  refill(sheet,
    html('header', {}, html('h2', {}, picture(node.largeIcon, 32), node.name), badge(node.state)),
    html('p', { class: 'path' }, visible(node.path)),
    html('h3', {}, 'Why'),
    story(why),
    facts('Attributes', Object.entries(node.attributes).filter(([name]) => name !== 'path')
      .map(([name, value]) => [name, [value].flat().map(spell)])),
    facts('Resources', [
      ['devfs', node.devfs.map(visible)],
      ['memory', node.memory.map((each) => `${each.address}, size ${each.size}${named(each)}`)],
      ['interrupts', node.interrupts.map(interrupt)],
      ['suppliers', node.suppliers.map((path) => link(path))],
      ['used by', node.users.map((user) => link(user.path))],
      ['offers', node.driverInterfaces.map(visible)],
    ]));
}

function driverRow(driver, toggle) {
  const more = driver.nodes.length - NODES_SHOWN;
  const name = visible(driver.name);
  return html('li', { 'data-driver': driver.name },
    html('button', {
      type: 'button',
      role: 'switch',
      'aria-checked': driver.enabled,
      'aria-label': `${name} enabled`,
      title: `${driver.enabled ? 'Disable' : 'Enable'} ${name}`,
      'data-key': `${driver.name} ${driver.bundleId}`,
      click: () => toggle(driver),
    }),
    html('div', {},
      html('h4', {}, picture(iconOf(driver, 16), 16), name, ' ', html('small', {},
        `${visible(driver.version)} · bundle ${driver.bundleId}, ${driver.bundleState.toLowerCase()}`)),
      html('p', { class: 'nodes' },
        driver.nodes.slice(0, NODES_SHOWN).map((path) => link(path, path.split('/').pop())),
        more > 0 && `and ${more} more`),
      [driver.obstacle, ...driver.problems].filter(Boolean)
        .map((text) => html('p', { class: 'problem' }, visible(text)))));
}

export function showRoster(sheet, drivers, problems, toggle) {
  refill(sheet,
    problems.split('\n').filter(Boolean).map((text) => html('p', { class: 'problem' }, visible(text))),
    html('ul', {}, drivers.map((driver) => driverRow(driver, toggle))));
}
