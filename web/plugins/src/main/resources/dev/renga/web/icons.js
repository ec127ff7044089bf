// The icons of add-on info, as driver:list --json gives them: those of devices before the driver's own.

import { html } from './dom.js';

function fits(icon, attributes) {
  return Object.entries(icon.device).every(([name, wanted]) =>
    [attributes[name]].flat().some((value) => value === wanted));
}

/** The address of a driver's icon for a device, of that size if there is one. */
export function iconOf(driver, size, attributes = {}) {
  const fitting = driver?.icons?.filter((icon) => fits(icon, attributes)) ?? [];
  const nearest = fitting.filter((icon) => Object.keys(icon.device).length === Object.keys(fitting[0].device).length);
  const icon = nearest.find((each) => each.size === size) ?? nearest[0];
  return icon && `data:image/png;base64,${icon.png}`;
}

export function picture(address, size) {
  return address && html('img', { class: 'icon', src: address, width: size, height: size, alt: '' });
}

/** Gives each node that a driver holds its two icons. */
export function addIcons(tree, drivers) {
  for (const driver of drivers) {
    for (const node of driver.nodes.map((path) => tree.find(path)).filter(Boolean)) {
      node.smallIcon = iconOf(driver, 16, node.attributes);
      node.largeIcon = iconOf(driver, 32, node.attributes);
    }
  }
}
