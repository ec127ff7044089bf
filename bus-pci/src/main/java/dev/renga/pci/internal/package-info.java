/**
 * The PCI bus. Sections are those of PCI Local Bus 3.0 ("PCI"), PCI-to-PCI Bridge Architecture 1.2
 * ("Bridge") and PCI Express Base 3.0 ("PCIe").
 */
@NullMarked
package dev.renga.pci.internal;

import org.jspecify.annotations.NullMarked;
