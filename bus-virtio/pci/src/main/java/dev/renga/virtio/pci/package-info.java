/** Virtio over PCI (virtio 1.2, section 4.1). */
@NullMarked
package dev.renga.virtio.pci;

import org.jspecify.annotations.NullMarked;
