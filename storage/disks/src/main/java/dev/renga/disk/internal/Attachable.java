package dev.renga.disk.internal;

import dev.renga.driver.DriverContext;
import java.io.IOException;

/** The bus interface of the nodes that this bundle both registers and drives. */
interface Attachable {
  void attach(DriverContext context) throws IOException;
}
