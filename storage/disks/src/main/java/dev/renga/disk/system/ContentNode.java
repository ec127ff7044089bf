package dev.renga.disk.system;

import dev.renga.driver.DeclinedException;
import dev.renga.driver.DriverContext;
import java.io.IOException;
import org.osgi.annotation.versioning.ProviderType;

/** The bus interface of the nodes that disk systems match. {@link DiskSystem#attach} calls it. */
@ProviderType
public interface ContentNode {
  /**
   * Has the system read the content, and puts it in charge until it is detached.
   *
   * @throws DeclinedException if it does not know the content
   */
  void claim(DriverContext context, DiskSystem system) throws IOException, DeclinedException;
}
