package dev.renga.devfs.internal;

import static java.util.Objects.requireNonNull;

import dev.renga.devfs.Device;
import dev.renga.devfs.DeviceHandle;
import dev.renga.spi.RequestTrace;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** A handle through an interface that devfs does not know: a proxy takes each call to the gate. */
final class OpenTyped<T extends Device> extends OpenHandle implements DeviceHandle<T> {
  private final Class<T> type;
  private final T proxy;

  private OpenTyped(Entry entry, Class<T> type) {
    super(entry);
    this.type = type;
    proxy =
        type.cast(Proxy.newProxyInstance(type.getClassLoader(), new Class<?>[] {type}, this::call));
  }

  static <T extends Device> DeviceHandle<T> open(Entry entry, Class<T> type) throws IOException {
    if (!type.isInterface() || !Modifier.isPublic(type.getModifiers())) {
      throw new IllegalArgumentException(type.getName() + " is not a public interface");
    }
    for (Method method : type.getMethods()) {
      if (!Modifier.isStatic(method.getModifiers())
          && !List.of(method.getExceptionTypes()).contains(IOException.class)) {
        throw new IllegalArgumentException(
            type.getName() + "." + method.getName() + " does not declare IOException");
      }
    }
    OpenTyped<T> handle = new OpenTyped<>(entry, type);
    try {
      // While there is no driver, the first call finds out.
      Tenure tenure = entry.tenure();
      if (tenure != null) {
        handle.deviceOf(tenure);
      }
      return handle;
    } catch (IOException e) {
      handle.close();
      throw e;
    }
  }

  @Override
  public T device() {
    return proxy;
  }

  private @Nullable Object call(Object self, Method method, Object @Nullable [] given)
      throws IOException {
    Object[] arguments = given == null ? new Object[0] : given;
    if (method.getDeclaringClass().equals(Object.class)) {
      return switch (method.getName()) {
        case "equals" -> self == arguments[0];
        case "hashCode" -> System.identityHashCode(self);
        default -> entry.path();
      };
    }
    for (Object argument : arguments) {
      // A client's mistake must not look like the driver's.
      requireNonNull(argument, "a device takes no null");
    }
    AtomicReference<@Nullable Object> result = new AtomicReference<>();
    run(
        tenure -> {
          RequestTrace trace = tenure.trace();
          Traced.Call call = () -> invoke(method, deviceOf(tenure), arguments);
          result.set(trace == null ? call.run() : Traced.call(trace, method.getName(), call));
          return 0;
        });
    return result.get();
  }

  private T deviceOf(Tenure tenure) throws IOException {
    if (!type.isInstance(tenure.device())) {
      throw new IOException(entry.path() + " is not a " + type.getSimpleName());
    }
    return type.cast(tenure.device());
  }

  static @Nullable Object invoke(Method method, Device device, Object[] arguments)
      throws IOException {
    try {
      return method.invoke(device, arguments);
    } catch (InvocationTargetException e) {
      if (e.getCause() instanceof IOException refusal) {
        throw refusal;
      } else if (e.getCause() instanceof RuntimeException bug) {
        throw bug;
      }
      throw new IllegalStateException(e.getCause());
    } catch (IllegalAccessException e) {
      throw new IOException("devfs may not call " + method, e);
    }
  }
}
