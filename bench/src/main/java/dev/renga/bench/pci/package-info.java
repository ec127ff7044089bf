/** What the PCI bus costs. */
@NullMarked
package dev.renga.bench.pci;

import org.jspecify.annotations.NullMarked;
